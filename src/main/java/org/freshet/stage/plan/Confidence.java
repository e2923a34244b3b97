package org.freshet.stage.plan;

import org.freshet.stage.Goal;
import org.freshet.stage.SearchSpec;

/** How many standard deviations the distance of a code is allowed to be off. */
final class Confidence {
  /** One vector in 4,000 that lies right at the limit is then lost, and far fewer of the others. */
  static final float HIGH = 3.5f;

  /** For scores from the finest codes. One in two million is off by more. */
  static final float SCORES = 5;

  private Confidence() {}

  /**
   * Under coarse codes each tenth more has many more vectors re-ranked, so it follows the goal. It
   * is the tail of a normal error that takes an eighth of the misses allowed, and was not fitted.
   */
  static float forCoarseCodes(SearchSpec spec) {
    double misses =
        switch (spec.goal()) {
          case Goal.Recall(float recall) -> (1 - recall) / 8;
          case Goal.Width(int candidates) -> 0.03 * spec.k() / candidates;
        };
    return (float) Math.min(Math.sqrt(-2 * Math.log(misses)) - 1, HIGH);
  }
}
