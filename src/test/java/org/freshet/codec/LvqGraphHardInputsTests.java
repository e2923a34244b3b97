package org.freshet.codec;

/** The hard inputs on {@code lvq_graph}. */
public class LvqGraphHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return LvqGraphOptions.DEFAULT;
  }
}
