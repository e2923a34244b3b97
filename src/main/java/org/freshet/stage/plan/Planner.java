package org.freshet.stage.plan;

import java.util.Set;
import org.freshet.stage.FloatSearcher;
import org.freshet.stage.Plan;

/**
 * Chooses how one stage is searched. Each choice is a pure function of exact counts and the stage's
 * own costs, never of a clock or a cache, so the same search always takes the same plan.
 */
final class Planner {
  // In the unit of StageSearcher. All were fitted on the subsets and ranges of WordNet and
  // Fashion-MNIST.

  /** Running a filter in full, for each match: between that of postings and that of points. */
  private static final double MATCH_COST = 1;

  /** Setting a filter up to check some documents, and checking each. */
  private static final double CHECK_SETUP_COST = 6000;

  private static final double CHECK_COST = 60;

  /** Comparing a vector with a radius: a fixed part beside the reading of its floats. */
  private static final double COMPARISON_COST = 30;

  /** Comparisons miss nothing, which is worth this factor in cost. */
  private static final double CERTAINTY = 4;

  /** A smaller share of a sample says too little about the share of the whole. */
  private static final double LEAST_SAMPLED_SHARE = 0.1;

  /** How a range is searched. */
  enum RangePlan {
    /** The caller compares each of its documents. */
    COMPARE,
    /** Every code is measured. */
    SCAN,
    /** The index is searched, and may give way to one of the others. */
    INDEX
  }

  private Planner() {}

  /**
   * Whether to search the index first, and check only its nominees against the filter.
   *
   * @param selectivity as a sample shows it
   * @param rank how many vectors, accepted or not, are expected within the cut
   * @param indexCost of a search at that selectivity
   * @param deferralCost what that costs more without the filter
   */
  static boolean defersFilter(
      int vectors,
      double selectivity,
      double rank,
      double indexCost,
      double deferralCost,
      double costPerCode) {
    double matches = vectors * selectivity;
    // About as many again lie too near the cut to be ruled out.
    double checks = 2 * CHECK_SETUP_COST + CHECK_COST * 2 * rank;
    return selectivity >= LEAST_SAMPLED_SHARE
        && checks + deferralCost < matches * MATCH_COST
        && indexCost < matches * costPerCode;
  }

  /**
   * The plan under a filter that has run in full.
   *
   * @param indexCost infinite if the index cannot reach the goal
   */
  static Plan choose(Set<Plan> allowed, int matches, double indexCost, double costPerCode) {
    if (matches == 0) {
      return Plan.SKIP;
    } else if (!allowed.contains(Plan.INDEX) || !allowed.contains(Plan.SCAN)) {
      return allowed.contains(Plan.INDEX) ? Plan.INDEX : Plan.SCAN;
    }
    return indexCost < matches * costPerCode ? Plan.INDEX : Plan.SCAN;
  }

  /** The cost of comparing so many vectors with a radius. */
  static double comparisons(long count, int dims) {
    return count * (COMPARISON_COST + FloatSearcher.DIMENSION_COST * dims);
  }

  /** What the search of an index may cost before it gives way. */
  static double rangeBudget(double comparisons, double scanCost) {
    return Math.min(scanCost, comparisons / CERTAINTY);
  }

  /** The plan for a range, from the whole cost of each; the index's is the least that it can be. */
  static RangePlan chooseRange(double comparisons, double scanCost, double indexCost) {
    if (indexCost < rangeBudget(comparisons, scanCost)) {
      return RangePlan.INDEX;
    }
    return scanCost < comparisons ? RangePlan.SCAN : RangePlan.COMPARE;
  }
}
