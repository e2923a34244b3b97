package org.freshet.stage;

import org.freshet.Internal;

/** Decides when the search of an index has done enough. */
@Internal
public interface StopPolicy {
  /**
   * About the misses that stopping now would cause, over those that are allowed. At 1 or below, the
   * search may stop.
   *
   * @param family the name of the {@link StageIndex.Family}
   */
  double excess(String family, Trace trace, Goal goal);
}
