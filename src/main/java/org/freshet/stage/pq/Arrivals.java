package org.freshet.stage.pq;

import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.stage.Lateness;

/** The distances of a search's codes in the order in which it measured them. */
final class Arrivals {
  /** PQ codes tell results from others less well, so a long scan earns them no more leniency. */
  private static final double MAX_SCANNED = 0.08;

  private float[] distances = new float[1024];

  private int size;

  void add(float[] measured, int count) {
    distances = ArrayUtil.grow(distances, size + count);
    System.arraycopy(measured, 0, distances, size, count);
    size += count;
  }

  int size() {
    return size;
  }

  /**
   * Whether so few of the nearest came late that only a share of so many results can be missing.
   *
   * @param scanned the share of the lists that has been
   */
  boolean haveEbbed(double misses, int results, double scanned, double contrast) {
    int watched = Lateness.watched(results, misses);
    if (size < 2L * watched) {
      return false;
    }
    LongHeap nearest = new LongHeap(watched);
    float bar = Float.POSITIVE_INFINITY;
    for (int i = 0; i < size; i++) {
      // A thousand copies say no more about what is still to come than one.
      if (distances[i] < bar && (i == 0 || distances[i] != distances[i - 1])) {
        nearest.insertWithOverflow(
            ~(((long) NumericUtils.floatToSortableInt(distances[i]) << 32) | i));
        bar = nearest.size() < watched ? bar : distances[(int) ~nearest.top()];
      }
    }
    int late = 0;
    for (int i = 1; i <= nearest.size(); i++) {
      late += (int) ~nearest.get(i) >= size / 2 ? 1 : 0;
    }
    return late + 0.5
        <= nearest.size()
            * Lateness.allowed(
                misses, nearest.size(), results, Math.min(scanned, MAX_SCANNED), contrast);
  }
}
