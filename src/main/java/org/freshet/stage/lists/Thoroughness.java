package org.freshet.stage.lists;

import org.freshet.stage.Goal;
import org.freshet.stage.SearchSpec;
/**
 * How far a {@link Sweep} goes.
 *
 * @param lateShare it ends once no more than this share of its best codes came from its later half
 * @param z how many standard deviations the estimate of a code is allowed to be off
 */
record Thoroughness(double lateShare, float z) {
  /** For a search that may miss this share of its results. */
  static Thoroughness of(double misses) {
    return new Thoroughness(Tune.g * misses, Tune.e);
  }

  /** The share of its results that a search may miss. */
  static double misses(SearchSpec spec) {
    return switch (spec.goal()) {
      case Goal.Recall(float recall) -> 1 - recall;
      case Goal.Width(int candidates) -> 0.1 * Math.pow((double) spec.k() / candidates, 2.5);
    };
  }

  /** How many of the best codes are watched, if so many results are expected. */
  int watched(double results) {
    return (int) Math.min(Math.max(Math.max(Tune.f, 3 * results), 2 / lateShare), 1 << 20);
  }
}
