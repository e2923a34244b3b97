package org.freshet.stage.plan;

import java.util.Comparator;
import org.freshet.Internal;

/**
 * A vector with its score.
 *
 * @param source its place among the sources of the search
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
  static long key(int source, int root) {
    return ((long) source << 32) | root;
  }
}
