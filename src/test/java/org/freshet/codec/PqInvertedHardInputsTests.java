package org.freshet.codec;

/** The hard inputs on {@code pq_inverted}. */
public class PqInvertedHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return PqInvertedOptions.DEFAULT;
  }
}
