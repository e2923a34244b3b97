package org.freshet.qa;

import static org.junit.Assume.assumeTrue;

/** The tests that only {@code ./freshet test --slow} runs. */
public final class SlowSuite {
  public static final boolean RUNS = Boolean.getBoolean("tests.slow");

  private SlowSuite() {}

  /** Skips the calling test in a quick run. */
  public static void only() {
    assumeTrue("part of the slow suite", RUNS);
  }
}
