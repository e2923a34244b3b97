package org.freshet.graph;

import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;

/**
 * The nearest nodes that a search has met, in order, each marked once it is expanded.
 *
 * <p>The window ends at its {@code capacity}-th accepted node. Nodes that a filter rejects stay in
 * it, to be walked through, but do not count. Only nodes up to the {@code width}-th accepted one
 * are expanded; the rest are spares for re-ranking, which cost no distances.
 */
public final class SearchWindow {
  // An entry is 31 bits of distance, 31 of node and two flags, so entries order as longs do.
  private static final long EXPANDED = 1;
  private static final long ACCEPTED = 2;
  private static final int NODE_SHIFT = 2;

  private long[] entries = new long[128];
  private int size;
  private int accepted;
  private int capacity;
  private int width;

  /** Every entry before this one is expanded. */
  private int cursor;

  private int acceptedBeforeCursor;
  private float bound;

  SearchWindow() {}

  void reset(int width, int capacity) {
    this.width = width;
    this.capacity = capacity;
    size = 0;
    accepted = 0;
    cursor = 0;
    acceptedBeforeCursor = 0;
    bound = Float.POSITIVE_INFINITY;
  }

  /** The number of nodes, accepted or not. */
  public int size() {
    return size;
  }

  /** The {@code i}-th nearest node. */
  public int node(int i) {
    return (int) (entries[i] >>> NODE_SHIFT) & Integer.MAX_VALUE;
  }

  /** The distance of the {@code i}-th nearest node, less its last bit. */
  public float distance(int i) {
    return NumericUtils.sortableIntToFloat((int) (entries[i] >> 32) & ~1);
  }

  /** Whether the filter accepts the {@code i}-th nearest node. */
  public boolean isAccepted(int i) {
    return (entries[i] & ACCEPTED) != 0;
  }

  /** Only nodes nearer than this may be {@link #insert inserted}. */
  float bound() {
    return bound;
  }

  /** Whether two distances are the same as far as the window keeps them. */
  static boolean tie(float a, float b) {
    return ((Float.floatToRawIntBits(a) ^ Float.floatToRawIntBits(b)) & ~1) == 0;
  }

  void insert(int node, float distance, boolean isAccepted) {
    long entry =
        ((long) (NumericUtils.floatToSortableInt(distance) & ~1) << 32)
            | ((long) node << NODE_SHIFT)
            | (isAccepted ? ACCEPTED : 0);
    if (size == entries.length) {
      entries = ArrayUtil.grow(entries);
    }
    int at = size++;
    for (; at > 0 && entries[at - 1] > entry; at--) {
      entries[at] = entries[at - 1];
    }
    entries[at] = entry;
    // The entries that the cursor goes back over have just moved up by one.
    for (; cursor > at; cursor--) {
      acceptedBeforeCursor -= isAccepted(cursor) ? 1 : 0;
    }
    if (isAccepted && ++accepted >= capacity) {
      cutAfterLastAccepted();
    }
  }

  private void cutAfterLastAccepted() {
    while (accepted > capacity || !isAccepted(size - 1)) {
      accepted -= isAccepted(--size) ? 1 : 0;
    }
    bound = distance(size - 1);
  }

  /** Marks the nearest node that is still to be expanded, and returns its place, or else -1. */
  int expandNext() {
    for (; cursor < size && acceptedBeforeCursor < width; cursor++) {
      if ((entries[cursor] & EXPANDED) == 0) {
        entries[cursor] |= EXPANDED;
        return cursor;
      }
      acceptedBeforeCursor += isAccepted(cursor) ? 1 : 0;
    }
    return -1;
  }
}
