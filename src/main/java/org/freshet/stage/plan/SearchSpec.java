package org.freshet.stage.plan;

import java.util.Set;
import org.freshet.Internal;
import org.freshet.graph.Opening;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Plan;
import org.freshet.stage.StopPolicy;
import org.freshet.stage.StopRule;

/**
 * What a search for the nearest is to find, and how.
 *
 * @param plans those that the planner may choose from. A stage without an index is scanned anyway.
 * @param minScore a score that hits will be held to, so that each has to be on its right side
 * @param floor a score that k hits of another search have reached, or minus infinity
 */
@Internal
public record SearchSpec(
    int k,
    Goal goal,
    Set<Plan> plans,
    Opening opening,
    Ties ties,
    float minScore,
    float floor,
    StopPolicy policy) {
  /** Leaves the planner every choice. */
  public static final Set<Plan> ANY_PLAN = Set.of(Plan.values());

  /** Asserts that the parts fit together. */
  public SearchSpec {
    assert k > 0 && !plans.isEmpty() && goal.candidates() >= k;
  }

  /** A search with no other wishes. */
  public SearchSpec(int k, Goal goal) {
    this(k, goal, ANY_PLAN, Opening.NONE, Ties.ANY, 0, Float.NEGATIVE_INFINITY, StopRule.POLICY);
  }

  /** The same search, for hits above a floor. */
  public SearchSpec above(float score) {
    return new SearchSpec(k, goal, plans, opening, ties, minScore, score, policy);
  }

  /** Whether nothing may be missed. */
  public boolean isExact() {
    return plans.contains(Plan.SCAN) && (!plans.contains(Plan.INDEX) || goal.misses() == 0);
  }

  Demand demand(double part, double selectivity, double span) {
    return new Demand(goal, k, opening, part, selectivity, span);
  }
}
