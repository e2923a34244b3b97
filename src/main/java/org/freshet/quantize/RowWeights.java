package org.freshet.quantize;

import static org.freshet.simd.SignKernels.ROW_WORDS;
import static org.freshet.simd.SignKernels.WEIGHT_BITS;

import java.lang.foreign.MemorySegment;
import org.freshet.Internal;
import org.freshet.simd.SignKernels;

/**
 * The weights of a {@link SignTable}, for codes whose {@linkplain SignBlock#columns columns} lie
 * side by side in a row. They give the same products as the table.
 */
@Internal
public final class RowWeights {
  private static final SignKernels KERNELS = SignKernels.best();

  private final long[] planes;
  private final int words;
  private final float step;
  private final int total;

  RowWeights(int[] groups, float step) {
    int columns = groups.length / 2;
    this.words = Math.ceilDiv(columns, Long.BYTES);
    this.planes = new long[Math.ceilDiv(words, ROW_WORDS) * ROW_WORDS * WEIGHT_BITS];
    this.step = step;
    int sum = 0;
    for (int column = 0; column < columns; column++) {
      int low = SignBlock.lowGroup(column);
      long eight = Integer.toUnsignedLong(groups[low]) | ((long) groups[low + 4] << Integer.SIZE);
      int word = column / Long.BYTES;
      int at = word / ROW_WORDS * ROW_WORDS * WEIGHT_BITS + word % ROW_WORDS;
      for (int plane = 0; plane < WEIGHT_BITS; plane++) {
        int bit = WEIGHT_BITS - 1 - plane;
        long bits = Long.compress(eight >>> bit, 0x0101010101010101L);
        planes[at + plane * ROW_WORDS] |= bits << (Byte.SIZE * (column % Long.BYTES));
        sum += (plane == 0 ? -1 : 1) * (Long.bitCount(bits) << bit);
      }
    }
    this.total = sum;
  }

  /** Sets a sum for each of some rows, from which its {@link #product} follows. */
  public void weigh(MemorySegment memory, long[] offsets, int count, int[] sums) {
    KERNELS.weighRows(planes, words, memory, offsets, count, sums);
  }

  /** The product of the table's vector and the signs of a row. */
  public float product(int sum) {
    return step * (2 * sum - total);
  }
}
