package org.freshet.stage.plan;

import java.util.Comparator;
import org.freshet.Internal;

/**
 * A vector with its score.
 *
 * @param source the number of its segment
 * @param ord its ordinal, if it is in a stage
 * @param root its parent if the vectors are nested, or else its document
 * @param error the most that the score differs from that of the floats
 */
@Internal
public record Found(int source, int ord, int doc, int root, float score, float error) {
  static final Comparator<Found> BEST_FIRST =
      (a, b) -> {
        if (a.score != b.score) {
          return Float.compare(b.score, a.score);
        }
        return a.source != b.source ? a.source - b.source : a.doc - b.doc;
      };

  /** The least that its floats can score. */
  public float least() {
    return score - error;
  }

  float most() {
    return score + error;
  }

  /** Stands for one result: all children of a parent have the same. */
  long key() {
    return ((long) source << 32) | root;
  }

  /** The same with a score that counts as exact. */
  public Found scoring(float exact) {
    return new Found(source, ord, doc, root, exact, 0);
  }
}
