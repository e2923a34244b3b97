package org.freshet.stage;

import org.freshet.Internal;

/** How hard a search for the nearest tries. */
@Internal
public sealed interface Goal {
  /** As hard as it must to find this share of the true nearest, on average. */
  record Recall(float recall) implements Goal {}

  /** With the work of so many candidates, at least k, for all segments together. */
  record Width(int candidates) implements Goal {}
}
