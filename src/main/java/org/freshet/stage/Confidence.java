package org.freshet.stage;

import org.freshet.Internal;

/**
 * How many standard deviations an estimated distance is allowed to be off. Every level of codes
 * follows one rule: a vector goes on to the next level unless its estimate, less so many
 * deviations, lies beyond the threshold.
 */
@Internal
public final class Confidence {
  /** For errors that are small, and so cheap to allow for. One in 4,000 exceeds it. */
  public static final float PRECISE = 3.5f;

  /** For scores from the finest codes. One in two million is off by more. */
  public static final float SCORES = 5;

  private Confidence() {}

  /**
   * For sign codes and PQ codes, where each tenth more has many more vectors go on. A result right
   * at the threshold is then lost with half the probability that the goal allows.
   */
  public static float rough(Goal goal) {
    // The logistic approximation of a normal quantile, which errs on the safe side in the tail.
    return (float) Math.min(Math.log(2 / goal.misses() - 1) * Math.sqrt(3) / Math.PI, PRECISE);
  }
}
