package org.freshet.codec;

/** The hard inputs on {@code lvq_flat}. */
public class LvqFlatHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return LvqFlatOptions.DEFAULT;
  }
}
