package org.freshet.search;

import java.util.Locale;
import org.freshet.Internal;
import org.freshet.stage.Plan;

/**
 * What a search did in one segment.
 *
 * @param segment the segment's name
 * @param subset how many of its vectors matched, or an estimate where the plan did not count them
 * @param filtered whether a filter had to be applied; a segment inside the time window needs none
 * @param scored how many distances were measured on codes
 * @param rescored how many vectors were given their final score
 */
@Internal
public record StageReport(
    String segment, Plan plan, int subset, boolean filtered, long scored, long rescored) {
  @Override
  public String toString() {
    return "%s: plan=%s subset=%s filtered=%s scored=%s rescored=%s"
        .formatted(
            segment, plan.name().toLowerCase(Locale.ROOT), subset, filtered, scored, rescored);
  }
}
