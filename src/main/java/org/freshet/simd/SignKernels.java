package org.freshet.simd;

import java.lang.foreign.MemorySegment;
import org.freshet.Internal;

/**
 * The inner loops over codes of one bit a dimension. Every implementation gives the same results to
 * the bit.
 *
 * <p>A vector has a multiple of 32 dimensions, which form <em>groups</em> of four: with {@code g}
 * groups, dimension {@code d} is bit {@code d / g} of group {@code d % g}. A <em>table</em> has 16
 * bytes for each group, one for each value of its bits, and none is above {@link #MAX_ENTRY}.
 *
 * <p>A <em>plane</em> holds the bits of 16 codes, in 64 bytes for every eight groups. Among those,
 * byte {@code 16 * c + 4 * (i % 4) + i / 4} belongs to code {@code i}. Its low half is group {@code
 * c}, and its high half group {@code c + 4}. A <em>block</em> is one or more planes, the most
 * significant first, then a float <em>term</em> and a float <em>factor</em> for each code.
 */
@Internal
public interface SignKernels {
  /** Codes in a block. */
  int CODES = 16;

  /** Four entries add up in a byte, and those of 4,096 dimensions in 16 bits. */
  int MAX_ENTRY = 63;

  /** Values are compared with a limit so many at a time. */
  int STRETCH = 2 * CODES;

  /** The length of an array for so many values that are to be compared with a limit. */
  static int room(int count) {
    return Math.ceilDiv(count, STRETCH) * STRETCH;
  }

  /** The fastest kernels that this JVM can run. */
  static SignKernels best() {
    return KernelChoice.BEST_FOR_SIGNS;
  }

  /** Says for people how wide the look-ups are. */
  String description();

  /**
   * With {@code a = in[i] * signs[i]} and {@code b = in[half + shift + i]}, sets {@code out[i]} to
   * {@code a + b} and {@code out[half + i]} to {@code a - b}. There are {@code half} signs.
   */
  void butterflies(float[] in, int shift, float[] signs, float[] out);

  /** The greatest sum of a group's magnitudes, among the first {@code 4 * groups} values. */
  float greatestGroup(float[] values, int groups);

  /**
   * Rounds {@code values * scale} to the nearest integers, ties to even, and packs each group into
   * the signed bytes of one of {@code weights}, lowest first.
   */
  void roundGroups(float[] values, float scale, int[] weights);

  /**
   * Takes the signs {@code s} of {@code r = values - centre}: a bit of {@code groups} is set where
   * the float has no sign bit. Group {@code g} is summed into lane {@code g % 8} of four rows of
   * eight {@code sums}: {@code <r, r>}, {@code <r, s>}, {@code <centre, s>} and {@code <other, s>}.
   */
  void signs(float[] values, float[] centre, float[] other, int[] groups, float[] sums);

  /**
   * Sets {@code out[at + i] = (base + term) - factor * (slope * sum + offset)} for each code of
   * some blocks. The sum is that of the code's entries, doubled for each plane that follows.
   *
   * @param stride the bytes from one block to the next
   */
  void estimate(
      byte[] table,
      MemorySegment memory,
      long start,
      int stride,
      int planes,
      int blocks,
      float slope,
      float offset,
      float base,
      float[] out,
      int at);

  /**
   * Lists which of the first {@code count} values are not above a limit, and returns how many. Both
   * arrays go on to a multiple of {@link #STRETCH}, and the rest of {@code places} is spoilt.
   */
  int notAbove(float[] values, int count, float limit, int[] places);

  /** How many {@link #notAbove} would list. */
  int countNotAbove(float[] values, int count, float limit);
}
