package org.freshet.codec;

/** The hard inputs on {@code hnsw}. */
public class HnswHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return HnswOptions.DEFAULT;
  }
}
