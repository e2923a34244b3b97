package org.freshet.stage;

import java.io.IOException;
import org.freshet.Internal;

/**
 * One query's search of all the indexes of a family in a shard. It examines their vectors in the
 * order in which it expects results, tells its {@link Watchlist} of them, and offers those that may
 * be results as {@link Candidates}. It does not decide when to stop.
 */
@Internal
public interface IndexSearch {
  /**
   * Goes on for about so many vectors.
   *
   * @param enough whether the goal is met, so that only the work that is owed in any case is left
   * @return whether it has used up a list, a node or a waiting code. None is used twice, so the
   *     calls that return true are bounded by the size of the indexes.
   */
  boolean advance(int vectors, boolean enough) throws IOException;

  /** A threshold as a share of the distance at which the search is now looking. */
  double contrast(float threshold);

  /** As in the {@link Trace}. */
  default double ownMisses() {
    return 1;
  }

  /** How many it would have examined at the very end. */
  long size();

  /** The {@link Costs cost} so far. */
  double cost();

  /** The {@link #contrast} of two distances, which are negative for inner products. */
  static double contrast(float threshold, float frontier) {
    double gap =
        ((double) frontier - threshold) / Math.max(Math.abs(threshold), Math.abs(frontier));
    return Double.isNaN(gap) ? 1 : Math.clamp(1 - gap, 0, 2);
  }
}
