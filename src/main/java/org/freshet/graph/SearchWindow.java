package org.freshet.graph;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;

/** The nearest nodes that a search has met, in order, each marked once it is expanded. */
final class SearchWindow {
  /** Stands for no entry, and is greater than any. */
  static final long NONE = entry(0, Float.POSITIVE_INFINITY);

  private static final long EXPANDED = 1;

  /** Up to this many entries, moving them one by one beats a search and a bulk copy. */
  private static final int FAR = 96;

  private long[] entries = new long[128];
  private int size;

  /** Every entry before this one is expanded. */
  private int cursor;

  /** Packs a node so that entries order by distance, as longs. */
  static long entry(int node, float distance) {
    return ((long) NumericUtils.floatToSortableInt(distance) << 32) | ((long) node << 1);
  }

  static int nodeOf(long entry) {
    return (int) entry >>> 1;
  }

  static float distanceOf(long entry) {
    return NumericUtils.sortableIntToFloat((int) (entry >> 32));
  }

  /** The number of nodes. */
  int size() {
    return size;
  }

  /** The {@code i}-th nearest node. */
  int node(int i) {
    return nodeOf(entries[i]);
  }

  /** The distance of the {@code i}-th nearest node; infinite if there are not that many. */
  float distance(int i) {
    return i < size ? distanceOf(entries[i]) : Float.POSITIVE_INFINITY;
  }

  void clear() {
    size = 0;
    cursor = 0;
  }

  void insert(long entry) {
    if (size == entries.length) {
      entries = ArrayUtil.grow(entries);
    }
    int at = size++;
    if (at > FAR && entries[at - FAR] > entry) {
      at = -Arrays.binarySearch(entries, 0, at - FAR, entry) - 1;
      System.arraycopy(entries, at, entries, at + 1, size - 1 - at);
    } else {
      for (; at > 0 && entries[at - 1] > entry; at--) {
        entries[at] = entries[at - 1];
      }
    }
    entries[at] = entry;
    cursor = Math.min(cursor, at);
  }

  /** Drops all but the nearest {@code count}. */
  void keep(int count) {
    size = Math.min(size, count);
  }

  /** The nearest entry that is still to be expanded, or {@link #NONE}. */
  long next() {
    while (cursor < size && (entries[cursor] & EXPANDED) != 0) {
      cursor++;
    }
    return cursor < size ? entries[cursor] : NONE;
  }

  /** Marks the entry that {@link #next} has just returned. */
  void markExpanded() {
    entries[cursor] |= EXPANDED;
  }
}
