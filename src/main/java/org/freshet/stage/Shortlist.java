package org.freshet.stage;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.Internal;

/** The nearest of the codes that it is offered. For one thread. */
@Internal
public final class Shortlist {
  /** Distance and ordinal, complemented so that the farthest is on top. */
  private final LongHeap heap = new LongHeap(64);

  private long[] sorted = new long[64];
  private boolean isSorted;
  private int capacity;
  private float bound;

  /** Starts again, with room for so many. */
  public void reset(int capacity) {
    this.capacity = capacity;
    heap.clear();
    bound = Float.POSITIVE_INFINITY;
    isSorted = false;
  }

  /** The distance that a code has to beat. */
  public float bound() {
    return bound;
  }

  public void offer(int[] ords, float[] distances, int count) {
    for (int i = 0; i < count; i++) {
      if (distances[i] < bound) {
        long entry = ((long) NumericUtils.floatToSortableInt(distances[i]) << 32) | ords[i];
        long farthest = ~(heap.size() < capacity ? heap.push(~entry) : heap.updateTop(~entry));
        bound = heap.size() < capacity ? bound : distance(farthest);
      }
    }
  }

  /** Whether it has kept enough to know the {@code count} nearest. */
  public boolean knows(int count) {
    return heap.size() < capacity || count <= heap.size();
  }

  /** Adds the {@code count} nearest. Nothing may be offered afterwards. */
  public void addNearest(int count, Candidates nearest) {
    if (!isSorted) {
      sorted = ArrayUtil.grow(sorted, heap.size());
      for (int i = 0; i < heap.size(); i++) {
        sorted[i] = ~heap.get(i + 1);
      }
      Arrays.sort(sorted, 0, heap.size());
      isSorted = true;
    }
    for (int i = 0; i < Math.min(count, heap.size()); i++) {
      nearest.add((int) sorted[i], distance(sorted[i]));
    }
  }

  private static float distance(long entry) {
    return NumericUtils.sortableIntToFloat((int) (entry >> 32));
  }
}
