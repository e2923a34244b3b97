package org.freshet.codec;

/** The hard inputs on {@code ivfadc}. */
public class IvfAdcHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return IvfAdcOptions.DEFAULT;
  }
}
