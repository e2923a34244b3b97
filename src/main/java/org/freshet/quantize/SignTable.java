package org.freshet.quantize;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;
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

  private static final long EVERY_BYTE = 0x0101010101010101L;

  /** For each bit of a group and each weight, what that adds to the first eight entries. */
  private static final long[] PARTS = new long[4 * 256];

  static {
    for (int i = 0; i < PARTS.length; i++) {
      int weight = (byte) i;
      for (int entry = 0; entry < 8; entry++) {
        boolean isSet = ((entry >> (i / 256)) & 1) == 1;
        PARTS[i] |= (long) Math.max(isSet ? weight : -weight, 0) << (Byte.SIZE * entry);
      }
    }
  }

  private final int[] weights;
  private final byte[] entries;

  /** What a weight of 1 stands for. */
  private float step;

  /** The sum of the weights' magnitudes. */
  private int total;

  /** A table for rotated vectors of so many dimensions. */
  public SignTable(int padded) {
    this.weights = new int[padded / 4];
    this.entries = new byte[16 * weights.length];
  }

  /** Fills the table for a rotated vector. One that has overflowed counts as zero. */
  public void from(float[] rotated) {
    float greatest = KERNELS.greatestGroup(rotated, weights.length);
    if (Float.isFinite(greatest)) {
      // The floor keeps the scale finite.
      step = Math.max(greatest, 1e-35f) / MAX_GROUP;
      KERNELS.roundGroups(rotated, 1 / step, weights);
      step = unbiasedStep(rotated);
    } else {
      step = 0;
      Arrays.fill(weights, 0);
    }
    fill(weights);
  }

  /**
   * The step with which the rounded vector has the right length along the true one. The rotation
   * spreads one dominant dimension evenly, so that all weights round the same way, and their errors
   * would add up in the product with any vector that shares that dimension.
   */
  private float unbiasedStep(float[] rotated) {
    float scale = 1 / step;
    float squares = 0;
    float product = 0;
    for (int g = 0; g < weights.length; g++) {
      float a = rotated[g] * scale;
      float b = rotated[g + weights.length] * scale;
      float c = rotated[g + 2 * weights.length] * scale;
      float d = rotated[g + 3 * weights.length] * scale;
      int packed = weights[g];
      squares += (a * a + b * b) + (c * c + d * d);
      product +=
          (a * (byte) packed + b * (byte) (packed >> 8))
              + (c * (byte) (packed >> 16) + d * (packed >> 24));
    }
    return product > 0 ? step * (squares / product) : step;
  }

  /** An entry is the sum of the magnitudes of those weights whose signs its bits match. */
  private void fill(int[] groups) {
    int sum = 0;
    for (int g = 0; g < groups.length; g++) {
      int packed = groups[g];
      long low =
          PARTS[packed & 0xFF]
              + PARTS[256 + ((packed >> 8) & 0xFF)]
              + PARTS[512 + ((packed >> 16) & 0xFF)]
              + PARTS[768 + (packed >>> 24)];
      long high = low + (packed >> 24) * EVERY_BYTE;
      BitUtil.VH_LE_LONG.set(entries, 16 * g, low);
      BitUtil.VH_LE_LONG.set(entries, 16 * g + 8, high);
      // Opposite bits match every weight once.
      sum += (int) (low & 0xFF) + (int) (high >>> 56);
    }
    total = sum;
  }

  /** The same weights, for codes that lie in rows. */
  public RowWeights forRows() {
    return new RowWeights(weights, step);
  }

  /** More than the squared length of the vector. */
  public float squaredLengthBound() {
    return (SignKernels.MAX_ENTRY + 1) * step * step * total;
  }

  /** The variance that rounding has added to each dimension. */
  public float variance() {
    return step * step / 12;
  }

  /**
   * Sets {@code out[at + i] = base + term - factor * (product + extra)} for each code of some
   * blocks, where the product is that of the vector and the code.
   */
  public void estimate(
      SignBlock layout,
      MemorySegment memory,
      long start,
      int blocks,
      float base,
      float extra,
      float[] out,
      int at) {
    float offset = extra - step * total * ((1 << layout.planes()) - 1);
    KERNELS.estimate(
        entries,
        memory,
        start,
        layout.bytes(),
        layout.planes(),
        blocks,
        2 * step,
        offset,
        base,
        out,
        at);
  }
}
