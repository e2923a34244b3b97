package org.freshet.stage.plan;

import java.util.Set;
import org.freshet.quantize.Geometry;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.Plan;

/**
 * Chooses how one stage is searched. Each choice is a pure function of exact counts and the stage's
 * own costs, never of a clock or a cache, so the same search always takes the same plan.
 */
final class Planner {
  /** A deferred filter is set up about so often: for its sample, and as candidates come. */
  private static final int FILTER_SETUPS = 3;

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
   * Whether to search the index first, and check only its candidates against the filter.
   *
   * @param demand with the selectivity that a sample shows
   * @param deferralCost what the search of the index costs more without the filter
   */
  static boolean defersFilter(
      int vectors, Demand demand, double indexCost, double deferralCost, double costPerCode) {
    double matches = vectors * demand.selectivity();
    double checks = FILTER_SETUPS * (Costs.FILTER_SETUP + Costs.READ * demand.rank());
    return demand.selectivity() >= LEAST_SAMPLED_SHARE
        && checks + deferralCost < matches * Costs.LOOKUP
        && indexCost < matches * costPerCode;
  }

  /**
   * The plan under a filter that has run in full, and matches something.
   *
   * @param indexCost infinite if the index cannot reach the goal
   */
  static Plan choose(Set<Plan> allowed, double indexCost, double scanCost) {
    if (!allowed.contains(Plan.INDEX) || !allowed.contains(Plan.SCAN)) {
      return allowed.contains(Plan.INDEX) ? Plan.INDEX : Plan.SCAN;
    }
    return indexCost < scanCost ? Plan.INDEX : Plan.SCAN;
  }

  /** Indexes lead towards long vectors, but among negative products the short ones win. */
  static boolean misleads(Geometry geometry, float threshold) {
    return geometry == Geometry.INNER_PRODUCT && threshold > 0;
  }

  /** The cost of comparing so many vectors with a radius. */
  static double comparisons(long count, int dims) {
    return count * (Costs.READ + Costs.ofBytes(Float.BYTES * dims));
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
