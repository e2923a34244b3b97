package org.freshet.stage;

import org.freshet.Internal;
import org.freshet.graph.Opening;
import org.freshet.graph.RecallCurve;

/**
 * What a search asks of one stage's index.
 *
 * @param k the results of all stages together
 * @param part the stage's share of the accepted vectors of all stages
 * @param selectivity the share of the stage's own vectors that are accepted
 * @param span the share of its ordinals that lie from the first accepted one to the last
 */
@Internal
public record Demand(
    Goal goal, int k, Opening opening, double part, double selectivity, double span) {

  /** A target is kept to within this, and an index measures itself no more finely. */
  private static final double TOLERANCE = 0.01;

  /** An index's own vectors are its easiest queries. Others miss about so many times as much. */
  private static final double OWN_ADVANTAGE = 4;

  /** In lists, each candidate pays for so many times the root of the number of matches. */
  private static final double CODES_PER_CANDIDATE = 4;

  /** Asserts that the shares are shares. */
  public Demand {
    assert part > 0 && part <= 1 && selectivity > 0 && selectivity <= 1;
  }

  /** How many of the stage's vectors, accepted or not, are expected within the threshold. */
  public double rank() {
    return Math.max(1, k * part / selectivity);
  }

  /** The {@link StageIndex#budget} of lists over so many vectors. */
  public double budgetOfLists(int size) {
    return size * CODES_PER_CANDIDATE * goal.candidates() / Math.sqrt(size * selectivity / part);
  }

  /** The stage's part of the misses that its curve shows for so many visits. */
  public double misses(RecallCurve curve, int visits) {
    return part * (1 - curve.recallAfter(visits, rank()));
  }

  /**
   * How many vectors an index will examine, by the curve that it measured when it was written.
   * Infinite if it could not reach a target on its own vectors.
   */
  public double visits(RecallCurve curve, double budget) {
    RecallCurve.Setting setting =
        curve.settingFor((float) (1 - Math.max(goal.misses() / OWN_ADVANTAGE, TOLERANCE)));
    return setting.suffices(rank()) ? Math.min(setting.visits(rank()), budget) : budget;
  }
}
