package org.freshet.quantize;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;
import org.freshet.simd.Kernels;

/** The squared distances from one point to every word of a {@link Pq}. For one thread. */
@Internal
public final class DistanceTable {
  private static final Kernels KERNELS = Kernels.best();

  private final Pq pq;

  /** Its length is a power of two, so that a mask takes the place of the bounds check. */
  private final float[] table;

  /** A table that is not yet filled. */
  public DistanceTable(Pq pq) {
    this.pq = pq;
    this.table = new float[BitUtil.nextHighestPowerOfTwo(pq.subspaces() * Pq.WORDS)];
  }

  /** Fills the table for a point that is already rotated. */
  public void from(float[] point) {
    for (int subspace = 0; subspace < pq.subspaces(); subspace++) {
      KERNELS.wordDistances(
          point,
          pq.start(subspace),
          pq.start(subspace + 1),
          pq.words(),
          table,
          subspace * Pq.WORDS);
    }
  }

  /** The squared distance within a subspace to the word that the low byte of {@code word} names. */
  public float get(int subspace, int word) {
    return table[(subspace * Pq.WORDS + (word & 0xFF)) & (table.length - 1)];
  }

  /** The squared distance to the code at {@code offset}. */
  public float distance(MemorySegment codes, long offset) {
    int subspaces = pq.subspaces();
    float even = 0;
    float odd = 0;
    int at = 0;
    for (; at + Integer.BYTES <= subspaces; at += Integer.BYTES) {
      int four = codes.get(Rows.INT, offset + at);
      even += get(at, four) + get(at + 2, four >>> 16);
      odd += get(at + 1, four >>> 8) + get(at + 3, four >>> 24);
    }
    for (; at < subspaces; at++) {
      even += get(at, codes.get(ValueLayout.JAVA_BYTE, offset + at));
    }
    return even + odd;
  }

  /** The same on the heap. One call site that saw both kinds of memory would be half as fast. */
  public float distance(byte[] codes, int offset) {
    float sum = 0;
    for (int at = 0; at < pq.subspaces(); at++) {
      sum += get(at, codes[offset + at]);
    }
    return sum;
  }
}
