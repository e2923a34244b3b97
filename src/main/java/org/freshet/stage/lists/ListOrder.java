package org.freshet.stage.lists;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.Quantiles;
import org.freshet.simd.SignKernels;

/**
 * The lists of several codebooks that are ranked and wait for their turn. A search takes a small
 * part of them, so only the next few are ever sorted.
 */
final class ListOrder {
  private static final SignKernels KERNELS = SignKernels.best();

  private float[] keys = new float[0];

  /** By slot: the number of a list among those of all codebooks. */
  private int[] lists = new int[0];

  private int[] slots = new int[0];
  private int size;

  /** Each as its key and its number. */
  private long[] sorted = new long[0];

  private int sortedCount;
  private int taken;

  void clear() {
    size = 0;
    sortedCount = 0;
    taken = 0;
  }

  /** Makes room to add so many. */
  void reserve(int more) {
    if (size + more > keys.length) {
      keys = ArrayUtil.growExact(keys, SignKernels.room(2 * (size + more)));
      lists = ArrayUtil.growExact(lists, keys.length);
      slots = new int[keys.length];
    }
  }

  /** Takes a list. A key that has overflowed says nothing, and any other will do. */
  void add(int list, float key) {
    keys[size] = Math.abs(key) < Float.MAX_VALUE ? key : 0;
    lists[size++] = list;
  }

  /** Once none {@link #hasNext is next}, sorts about so many more, if there are so many. */
  void sort(int count) {
    float limit = Quantiles.atRank(keys, size, count, Float.POSITIVE_INFINITY);
    sortedCount = KERNELS.notAbove(keys, size, limit, slots);
    sorted = ArrayUtil.grow(sorted, sortedCount);
    for (int i = sortedCount - 1; i >= 0; i--) {
      int slot = slots[i];
      sorted[i] = ((long) NumericUtils.floatToSortableInt(keys[slot]) << 32) | lists[slot];
      keys[slot] = keys[--size];
      lists[slot] = lists[size];
    }
    Arrays.sort(sorted, 0, sortedCount);
    taken = 0;
  }

  /** Whether one of those that were sorted is left. */
  boolean hasNext() {
    return taken < sortedCount;
  }

  /** The key of the next list. */
  float nextKey() {
    return NumericUtils.sortableIntToFloat((int) (sorted[taken] >> 32));
  }

  /** Removes the next list, and returns its number. */
  int next() {
    return (int) sorted[taken++];
  }
}
