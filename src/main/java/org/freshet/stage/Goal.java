package org.freshet.stage;

import org.freshet.Internal;

/**
 * How hard a search tries. A target recall and a number of candidates both become one of these, and
 * nothing else tells them apart.
 *
 * @param misses the share of the true results that it may miss on average; 0 for an exact search
 * @param candidates caps the work, whatever is then missed; infinite if nothing does. See {@link
 *     StageIndex#budget}.
 */
@Internal
public record Goal(double misses, double candidates) {
  /** Ranges aim a little above the 0.99 that they promise. */
  public static final Goal RANGE = ofRecall(0.993);

  /** The misses of as many candidates as k. They fall with the square of the candidates. */
  private static final double MISSES_AT_K = 0.15;

  /** Finds this share of the true results, however long that takes. */
  public static Goal ofRecall(double recall) {
    return new Goal(1 - recall, Double.POSITIVE_INFINITY);
  }

  /** Finds what it can of the k nearest for the work of some candidates, at least k. */
  public static Goal ofCandidates(int candidates, int k) {
    double spare = (double) candidates / k;
    return new Goal(MISSES_AT_K / (spare * spare), candidates);
  }

  /** Whether the work is bounded. */
  public boolean hasBudget() {
    return candidates < Double.POSITIVE_INFINITY;
  }
}
