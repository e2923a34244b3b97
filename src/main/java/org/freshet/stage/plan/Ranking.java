package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;

/** Puts what a search has found in the order of the floats, and reads as few of those as it can. */
final class Ranking {
  /** Gives a hit the score of its floats. */
  interface Floats {
    float score(Found hit) throws IOException;
  }

  private Ranking() {}

  /**
   * Sorts hits, best first. Those whose errors leave their order open, or their side of a
   * threshold, get their exact scores.
   */
  static void sort(List<Found> hits, float threshold, Floats floats) throws IOException {
    hits.sort(Found.BEST_FIRST);
    float[] mostBelow = new float[hits.size()];
    float most = Float.NEGATIVE_INFINITY;
    for (int i = hits.size() - 1; i >= 0; i--) {
      mostBelow[i] = most;
      most = Math.max(most, hits.get(i).most());
    }
    float leastAbove = Float.POSITIVE_INFINITY;
    boolean changed = false;
    for (int i = 0; i < hits.size(); i++) {
      Found hit = hits.get(i);
      boolean open =
          hit.most() >= leastAbove
              || hit.least() <= mostBelow[i]
              || (hit.least() < threshold && threshold <= hit.most());
      if (open && hit.error() > 0) {
        hits.set(i, hit.scoring(floats.score(hit)));
        changed = true;
      }
      leastAbove = Math.min(leastAbove, hit.least());
    }
    if (changed) {
      hits.sort(Found.BEST_FIRST);
    }
  }
}
