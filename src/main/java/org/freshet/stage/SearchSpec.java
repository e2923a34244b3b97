package org.freshet.stage;

import java.util.Set;
import org.freshet.Internal;
import org.freshet.graph.Opening;

/**
 * What a search for the nearest is to find, and how.
 *
 * @param plans those that the planner may choose from. A stage without an index is scanned anyway.
 * @param allTies whether every vector that ties with the last hit is needed too
 */
@Internal
public record SearchSpec(int k, Goal goal, Set<Plan> plans, Opening opening, boolean allTies) {
  /** Leaves the planner every choice. */
  public static final Set<Plan> ANY_PLAN = Set.of(Plan.values());

  /** Asserts that the parts fit together. */
  public SearchSpec {
    assert k > 0 && !plans.isEmpty();
    assert !(goal instanceof Goal.Width(int candidates)) || candidates >= k;
  }

  /** A search with no other wishes. */
  public SearchSpec(int k, Goal goal) {
    this(k, goal, ANY_PLAN, Opening.NONE, false);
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
