package org.freshet.codec;

/** The hard inputs on {@code lvq_lists}, with or without raw vectors. */
public class LvqListsHardInputsTests extends HardInputsTestCase {
  private boolean rawVectors;

  @Override
  public void setUp() throws Exception {
    super.setUp();
    rawVectors = random().nextBoolean();
  }

  @Override
  protected StageOptions options() {
    LvqOptions lvq = LvqOptions.DEFAULT;
    return new LvqListsOptions(
        new LvqOptions(lvq.bits(), rawVectors ? lvq.residualBits() : 8, lvq.means(), rawVectors),
        0);
  }
}
