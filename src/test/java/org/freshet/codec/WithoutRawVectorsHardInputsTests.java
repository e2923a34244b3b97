package org.freshet.codec;

/** The hard inputs on {@code lvq_graph} with {@code raw_vectors: false}. */
public class WithoutRawVectorsHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    LvqGraphOptions graph = LvqGraphOptions.DEFAULT;
    LvqOptions lvq = graph.lvq();
    return new LvqGraphOptions(
        new LvqOptions(lvq.bits(), 8, lvq.means(), false),
        graph.maxDegree(),
        graph.buildWindow(),
        graph.alpha());
  }
}
