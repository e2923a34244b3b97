package org.freshet.quantize;

import java.util.Arrays;
import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;
import java.lang.foreign.MemorySegment;
import org.freshet.simd.SignKernels;
/**
 * A rotated vector as small integers, and the table that gives its product with any signs in a
 * look-up for every four. For one thread.
 */
@Internal
public final class SignTable {
  private static final SignKernels KERNELS = SignKernels.best();

  /** Rounding four weights can add two. */
  private static final int MAX_GROUP = SignKernels.MAX_ENTRY - 2;

  // The entries, among eight, in which a bit is set.
  private static final long ALL = 0x0101010101010101L;
  private static final long BIT_0 = 0x0100010001000100L;
  private static final long BIT_1 = 0x0101000001010000L;
  private static final long BIT_2 = 0x0101010100000000L;

  /**
   * A vector in a byte for each dimension.
   *
   * @param step what a weight of 1 stands for
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Rounded(int[] weights, float step) {
    /** Adds the vector to {@code sums}. */
    public void addTo(float[] sums) {
      KERNELS.addGroups(weights, step, sums);
    }
  }

  private final int[] weights;
  private final byte[] entries;
  private float step;

  /** The sum of the weights' magnitudes. */
  private int total;

  /** A table for rotated vectors of so many dimensions. */
  public SignTable(int padded) {
    this.weights = new int[padded / 4];
    this.entries = new byte[16 * weights.length];
  }

  /** Rounds a rotated vector, to be kept and {@link #from(Rounded) used} later. */
  public Rounded round(float[] rotated) {
    int[] own = new int[weights.length];
    return new Rounded(own, round(rotated, own));
  }

  private static float round(float[] rotated, int[] weights) {
    float greatest = KERNELS.greatestGroup(rotated, weights.length);
    if (!Float.isFinite(greatest)) {
      Arrays.fill(weights, 0);
      return 0;
    }
    // The floor keeps the scale finite.
    float step = Math.max(greatest, 1e-35f) / MAX_GROUP;
    KERNELS.roundGroups(rotated, 1 / step, weights);
    return step;
  }

  /** Fills the table for a rotated vector. */
  public void from(float[] rotated) {
    step = round(rotated, weights);
    fill(weights);
  }

  /** Fills the table for a rounded vector. */
  public void from(Rounded vector) {
    step = vector.step;
    fill(vector.weights);
  }

  /** An entry is the sum of the magnitudes of those weights whose signs its bits match. */
  private void fill(int[] groups) {
    int sum = 0;
    for (int g = 0; g < groups.length; g++) {
      int packed = groups[g];
      // One in each byte that is negative, and then the magnitudes of those bytes, summed.
      int negative = (packed >>> 7) & 0x01010101;
      int negatives = (((~packed & (negative * 0xFF)) + negative) * 0x01010101) >>> 24;
      long low = negatives * ALL + (byte) packed * BIT_0 + (byte) (packed >> 8) * BIT_1 + (byte) (packed >> 16) * BIT_2;
      long high = low + (packed >> 24) * ALL;
      BitUtil.VH_LE_LONG.set(entries, 16 * g, low);
      BitUtil.VH_LE_LONG.set(entries, 16 * g + 8, high);
      sum += negatives + (int) (high >>> 56);
    }
    total = sum;
  }

  /** The variance that rounding has added to each dimension. */
  public float variance() {
    return step * step / 12;
  }

  /**
   * Sets {@code out[at + i] = base + term - factor * (product + extra)} for each code of some blocks,
   * where the product is that of the vector and the code. It may overwrite {@link SignKernels#SPARE}
   * floats more.
   */
  public void estimate(SignBlock layout, MemorySegment memory, long start, int blocks, float base, float extra, float[] out, int at) {
    float offset = extra - step * total * ((1 << layout.planes()) - 1);
    KERNELS.estimate(entries, memory, start, layout.bytes(), layout.planes(), blocks, 2 * step, offset, base, out, at);
  }
}
