package org.freshet.stage;

import java.util.Set;
import org.freshet.Internal;
import org.freshet.graph.Opening;

/**
 * What a search for the nearest is to find, and how.
 *
 * @param plans those that the planner may choose from. A stage without an index is scanned anyway.
 * @param allTies whether every vector that ties with the last hit is needed too
 * @param threshold a score that hits will be held to, so that each has to be on its right side
 */
@Internal
public record SearchSpec(
    int k, Goal goal, Set<Plan> plans, Opening opening, boolean allTies, float threshold) {
  /** Leaves the planner every choice. */
  public static final Set<Plan> ANY_PLAN = Set.of(Plan.values());

  /** Asserts that the parts fit together. */
  public SearchSpec {
    assert k > 0 && !plans.isEmpty();
    assert !(goal instanceof Goal.Width(int candidates)) || candidates >= k;
  }

  /** A search with no other wishes. */
  public SearchSpec(int k, Goal goal) {
    this(k, goal, ANY_PLAN, Opening.NONE, false, 0);
  }

  /** Whether nothing may be missed. */
  public boolean isExact() {
    return plans.contains(Plan.SCAN)
        && (!plans.contains(Plan.INDEX)
            || (goal instanceof Goal.Recall(float recall) && recall == 1));
  }

  /**
   * The rank, among the accepted vectors of all segments, whose estimated distance is the cut. Half
   * of a width is spent beyond the cut, as slack: that finds more at the same cost.
   */
  public int cutRank() {
    return goal instanceof Goal.Width(int candidates)
        ? Math.max(k, Math.ceilDiv(candidates, 2))
        : k;
  }
}
