package org.freshet.stage.plan;

import org.freshet.Internal;
import org.freshet.stage.Plan;

/**
 * What a search did in one segment.
 *
 * @param subset how many of its vectors matched; an estimate if the filter did not run in full
 * @param scored how many distances were measured on codes
 * @param rescored how many vectors were given their final score
 */
@Internal
public record Work(Plan plan, int subset, long scored, long rescored) {
  /** That of a segment that was left alone. */
  public static final Work NONE = new Work(Plan.SKIP, 0, 0, 0);

  /** That of two searches of one segment. It has the plan of the one that measured more. */
  public Work and(Work other) {
    return new Work(
        other.scored > scored ? other.plan : plan,
        (int) Math.min((long) subset + other.subset, Integer.MAX_VALUE),
        scored + other.scored,
        rescored + other.rescored);
  }
}
