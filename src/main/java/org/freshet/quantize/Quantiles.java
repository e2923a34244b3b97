package org.freshet.quantize;

import java.util.Arrays;
import org.apache.lucene.util.NumericUtils;
import org.freshet.Internal;
import org.freshet.simd.SignKernels;

/** Finds rough quantiles by counting with vector instructions, which beats selecting or a heap. */
@Internal
public final class Quantiles {
  private static final SignKernels KERNELS = SignKernels.best();

  /** After so many guesses, outliers are assumed, and the floats are bisected. */
  private static final int GUESSES = 6;

  private Quantiles() {}

  /** How many of {@code values[0..size)} are finite and within a limit. The array has room. */
  public static int count(float[] values, int size, float limit) {
    return KERNELS.countNotAbove(values, size, Math.min(limit, Float.MAX_VALUE));
  }

  /**
   * A value that {@code rank} of them, or up to an eighth more, do not exceed; or {@code ceiling},
   * if that is less. The values are finite.
   */
  public static float atRank(float[] values, int size, int rank, float ceiling) {
    int most = rank + rank / 8 + 1;
    int atHigh = count(values, size, ceiling);
    if (atHigh < rank || (atHigh <= most && ceiling < Float.POSITIVE_INFINITY)) {
      return ceiling;
    }
    int least = Integer.MAX_VALUE;
    int greatest = Integer.MIN_VALUE;
    for (int i = 0; i < size; i++) {
      int sortable = sortable(values[i]);
      least = Math.min(least, sortable);
      greatest = Math.max(greatest, sortable);
    }
    float high = Math.min(ceiling, NumericUtils.sortableIntToFloat(greatest));
    float low = Math.nextDown(NumericUtils.sortableIntToFloat(least));
    int atLow = 0;
    // Each turn narrows the interval, and from the last guess on halves it.
    for (int guess = 0; atHigh > most && sortable(low) + 1 < sortable(high); guess++) {
      // In the lower tail, counts grow about exponentially.
      float share =
          (log2((rank + most) / 2f) - log2(atLow + 0.5f)) / (log2(atHigh) - log2(atLow + 0.5f));
      float middle = low * (1 - share) + high * share;
      if (guess >= GUESSES || !(middle > low && middle < high)) {
        middle =
            NumericUtils.sortableIntToFloat((int) (((long) sortable(low) + sortable(high)) >> 1));
      }
      int atMiddle = count(values, size, middle);
      if (atMiddle < rank) {
        low = middle;
        atLow = atMiddle;
      } else {
        high = middle;
        atHigh = atMiddle;
      }
    }
    return high;
  }

  private static int sortable(float value) {
    return NumericUtils.sortableFloatBits(Float.floatToRawIntBits(value));
  }

  /** Roughly, and up to a constant factor and term. */
  private static float log2(float value) {
    return Float.floatToRawIntBits(value);
  }

  /** That of the values that are above 0, and none is below. Among copies, most spreads are 0. */
  public static float median(float[] values) {
    float[] sorted = values.clone();
    Arrays.sort(sorted);
    int zeros = 0;
    while (zeros < sorted.length - 1 && sorted[zeros] == 0) {
      zeros++;
    }
    return sorted[(zeros + sorted.length) / 2];
  }
}
