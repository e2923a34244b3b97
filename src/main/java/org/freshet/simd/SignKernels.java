package org.freshet.simd;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;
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

  /** The bits of a weight of {@link #weighRows}, which hold any of a group's magnitudes. */
  int WEIGHT_BITS = 7;

  /** How a row holds 64 bits. */
  ValueLayout.OfLong WORD = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  /** A row is weighed so many longs at a time. */
  int ROW_WORDS = 8;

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
   * Sets {@code values} to {@code (2 * level - top) * step}. From {@code levels[at]} on, each int
   * holds the levels of a group in its bytes, lowest first.
   */
  void unpackGroups(int[] levels, int at, int top, float step, float[] values);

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
   * Sets {@code sums[i]} to the sum of the weights of the bits that are set in the row at {@code
   * offsets[i]}.
   *
   * @param planes for every {@link #ROW_WORDS} longs of a row, as many longs for each of the {@link
   *     #WEIGHT_BITS}: that bit of each weight in two's complement, the sign first
   * @param words the longs of a row that have weights. It may read on to a multiple of {@link
   *     #ROW_WORDS}.
   */
  default void weighRows(
      long[] planes, int words, MemorySegment memory, long[] offsets, int count, int[] sums) {

    Arrays.fill(sums, 0, count, 0);
    for (int word = 0; word < words; word++) {
      int at = word / ROW_WORDS * ROW_WORDS * WEIGHT_BITS + word % ROW_WORDS;
      long sign = planes[at];
      long p5 = planes[at + ROW_WORDS];
      long p4 = planes[at + 2 * ROW_WORDS];
      long p3 = planes[at + 3 * ROW_WORDS];
      long p2 = planes[at + 4 * ROW_WORDS];
      long p1 = planes[at + 5 * ROW_WORDS];
      long p0 = planes[at + 6 * ROW_WORDS];
      for (int i = 0; i < count; i++) {
        long bits = memory.get(WORD, offsets[i] + (long) word * Long.BYTES);
        int high = Long.bitCount(bits & p5) - 2 * Long.bitCount(bits & sign);
        int middle = 4 * high + 2 * Long.bitCount(bits & p4) + Long.bitCount(bits & p3);
        int low =
            4 * Long.bitCount(bits & p2) + 2 * Long.bitCount(bits & p1) + Long.bitCount(bits & p0);
        sums[i] += 8 * middle + low;
      }
    }
  }

  /**
   * Lists which of the first {@code count} values are not above a limit, and returns how many. Both
   * arrays go on to a multiple of {@link #STRETCH}, and the rest of {@code places} is spoilt.
   */
  int notAbove(float[] values, int count, float limit, int[] places);

  /** How many {@link #notAbove} would list. */
  int countNotAbove(float[] values, int count, float limit);
}
