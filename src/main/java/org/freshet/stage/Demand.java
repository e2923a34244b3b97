package org.freshet.stage;

import org.freshet.Internal;

/**
 * What a search for the nearest asks of one stage's index.
 *
 * @param part the stage's share of the accepted vectors of all stages
 * @param selectivity the share of the stage's own vectors that are accepted
 */
@Internal
public record Demand(SearchSpec spec, double part, double selectivity) {
  /**
   * A subset may lie away from the query, where a search misses more than its stage has measured.
   * So under a narrow filter it aims at this share of the misses that the goal allows. Fitted on
   * the subsets of WordNet and Fashion-MNIST.
   */
  private static final double FILTERED_MISSES = 0.6;

  /** Shares of misses are rounded to so many steps, which lets a curve keep its settings. */
  private static final int STEPS = 10;

  /** Asserts that the shares are shares. */
  public Demand {
    assert part > 0 && part <= 1 && selectivity > 0 && selectivity <= 1;
  }

  /** How many of the stage's vectors, accepted or not, are expected within the cut. */
  public double rank() {
    return Math.max(1, spec.cutRank() * part / selectivity);
  }

  /** The recall to aim at, so as to reach {@code recall} under this filter. */
  public float aimFor(float recall) {
    double misses = Math.max(FILTERED_MISSES, selectivity * selectivity);
    return (float) (1 - (1 - recall) * Math.rint(misses * STEPS) / STEPS);
  }
}
