package org.freshet.stage;

import java.io.IOException;
import org.freshet.Internal;

/**
 * One query's search of one stage, done a piece at a time: a few hops, a list, a block of a scan.
 * It offers what it measures to its {@link Nominees}.
 */
@Internal
public interface SegmentSearch {
  /** The promise of work that has to be done whatever the other stages hold. */
  float UNAVOIDABLE = Float.NEGATIVE_INFINITY;

  /** Where a piece of work leaves a search. */
  enum Progress {
    /** It has more to do. */
    MORE,
    /** It has done all that the present cut calls for, and can go on if that rises. */
    DONE,
    /** A scan would cost less than the rest of it, or it cannot be trusted with this query. */
    GAVE_UP
  }

  /** About the distance at which the next piece would look. The least goes first. */
  float promise();

  /**
   * Does a piece of work, if any is called for.
   *
   * @param rival the best promise of any other search; the piece may end once its own is worse
   */
  Progress advance(float rival) throws IOException;
}
