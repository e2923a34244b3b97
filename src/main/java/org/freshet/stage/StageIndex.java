package org.freshet.stage;

import org.freshet.Internal;

/**
 * The part of a {@link StageSearcher} that finds the near codes without measuring all. It runs one
 * search at a time.
 */
@Internal
public interface StageIndex {
  /** The expected cost of a search for the nearest; infinite if the index cannot reach its goal. */
  double cost(Demand demand);

  /** What that search costs more if the filter is asked only afterwards. */
  default double deferralCost(Demand demand) {
    return 0;
  }

  /**
   * Starts that search.
   *
   * @param budget it gives up once it has cost this much, or expects to cost as much again
   */
  SegmentSearch nearest(Demand demand, double budget, Nominees nominees);

  /** The least that a search of a range costs; infinite if the index would miss too much. */
  double rangeCost();

  /** Starts a search for 99% or more of the vectors within the limit of {@code nominees}. */
  SegmentSearch within(double budget, Nominees nominees);
}
