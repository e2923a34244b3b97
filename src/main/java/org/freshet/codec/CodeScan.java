package org.freshet.codec;

import java.io.IOException;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.Distances;

/** Finds the nearest codes of a subset by measuring them all. For one thread. */
final class CodeScan {
  private static final int BATCH = 64;

  private final Distances distances;
  private final int[] batch = new int[BATCH];
  private final float[] batchDistances = new float[BATCH];

  /** Distance and ordinal, complemented so that the farthest is on top. */
  private final LongHeap heap = new LongHeap(64);

  private long[] sorted = new long[64];
  private boolean keptAll;

  CodeScan(Distances distances) {
    this.distances = distances;
  }

  /**
   * Finds the {@code count} nearest of {@code ords}, for {@link #addNearest} to hand over.
   *
   * @param goOn is told the size of each batch measured, and ends the scan by returning false
   */
  void scan(Subset.Cursor ords, int count, IntPredicate goOn) throws IOException {
    heap.clear();
    float bound = Float.POSITIVE_INFINITY;
    int size;
    do {
      size = ords.next(batch);
      distances.measure(batch, size, batchDistances);
      for (int i = 0; i < size; i++) {
        if (batchDistances[i] < bound) {
          long entry = ((long) NumericUtils.floatToSortableInt(batchDistances[i]) << 32) | batch[i];
          long farthest = ~(heap.size() < count ? heap.push(~entry) : heap.updateTop(~entry));
          bound = heap.size() < count ? bound : distance(farthest);
        }
      }
    } while (goOn.test(size) && size == BATCH);
    sorted = ArrayUtil.grow(sorted, heap.size());
    for (int i = 0; i < heap.size(); i++) {
      sorted[i] = ~heap.get(i + 1);
    }
    Arrays.sort(sorted, 0, heap.size());
    keptAll = heap.size() < count;
  }

  /** Whether the last scan kept enough to know the {@code count} nearest. */
  boolean knows(int count) {
    return keptAll || count <= heap.size();
  }

  /** Adds the {@code count} nearest that the last scan found. */
  void addNearest(int count, Candidates nearest) {
    for (int i = 0; i < Math.min(count, heap.size()); i++) {
      nearest.add((int) sorted[i], distance(sorted[i]));
    }
  }

  private static float distance(long entry) {
    return NumericUtils.sortableIntToFloat((int) (entry >> 32));
  }
}
