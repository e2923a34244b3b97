package org.freshet.codec;

/** The hard inputs on {@code pq_tree}. */
public class PqTreeHardInputsTests extends HardInputsTestCase {
  @Override
  protected StageOptions options() {
    return PqTreeOptions.DEFAULT;
  }
}
