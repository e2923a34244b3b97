package org.freshet.graph;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.Internal;

/**
 * The nodes that one search has met. Clearing costs what the search did, not what the graph has.
 */
@Internal
public final class VisitedSet {
  private final long[] words;
  private int[] members = new int[1024];
  private int size;

  /** An empty set of the numbers below a bound. */
  public VisitedSet(int nodes) {
    words = new long[FixedBitSet.bits2words(nodes)];
  }

  int size() {
    return size;
  }

  /** The {@code i}-th node that was added. */
  int member(int i) {
    return members[i];
  }

  /**
   * Adds {@code nodes[0..count)}, and moves those that are new to the front.
   *
   * @return how many are new
   */
  int addAll(int[] nodes, int count) {
    int fresh = 0;
    for (int i = 0; i < count; i++) {
      // No branch: whether a neighbour is new is a coin toss to the processor.
      int node = nodes[i];
      long word = words[node >> 6];
      words[node >> 6] = word | (1L << node);
      nodes[fresh] = node;
      fresh += (int) (~word >>> node) & 1;
    }
    if (size + fresh > members.length) {
      members = ArrayUtil.grow(members, size + fresh);
    }
    System.arraycopy(nodes, 0, members, size, fresh);
    size += fresh;
    return fresh;
  }

  /** Adds one, and says whether it is new. */
  public boolean add(int node) {
    long word = words[node >> 6];
    if ((word & (1L << node)) != 0) {
      return false;
    }
    words[node >> 6] = word | (1L << node);
    members = ArrayUtil.grow(members, size + 1);
    members[size++] = node;
    return true;
  }

  /** Removes all. */
  public void clear() {
    if (size > words.length / 4) {
      Arrays.fill(words, 0);
    } else {
      for (int i = 0; i < size; i++) {
        words[members[i] >> 6] = 0;
      }
    }
    size = 0;
  }
}
