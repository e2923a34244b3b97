package org.freshet.simd;

import java.lang.foreign.MemorySegment;
import org.freshet.Internal;

/**
 * The inner loops over 4-bit codes in the Turbo layout, and over the code words of product
 * quantization. Every implementation gives the same results to the bit.
 *
 * <p>A <em>block</em> is 16 little-endian 32-bit words of eight nibbles each. Nibble {@code n} of
 * word {@code w} is <em>slot</em> {@code 16 * n + w}, so a shift and a mask unpack 16 consecutive
 * slots. A <em>plane</em> is a run of blocks, with one nibble for each dimension of a vector.
 */
@Internal
public interface Kernels {
  /** Words in a block. */
  int BLOCK_WORDS = 16;

  /** Bytes in a block. */
  int BLOCK_BYTES = BLOCK_WORDS * Integer.BYTES;

  /** Codes in a block. */
  int BLOCK_SLOTS = 2 * BLOCK_BYTES;

  /** The length of the array that {@link #pack} fills, for each block. */
  int BLOCK_WEIGHTS = BLOCK_SLOTS / 2;

  /** The largest magnitude of a query weight. */
  int MAX_WEIGHT = 127;

  /** Stands for the high plane of a code that has only four bits. */
  long NO_PLANE = -1;

  /** The code words of a subspace. */
  int WORDS = 256;

  /** The length of the rows that {@link #sumRows} adds. */
  int ROW = 32;

  /** Sums of floats run in this many lanes, whatever the width of a register. */
  int SUM_LANES = 32;

  /** The fastest kernels that this JVM can run. */
  static Kernels best() {
    return KernelChoice.BEST;
  }

  /** Names these kernels for people: their width, or why they are scalar. */
  String description();

  /** The largest magnitude among {@code slots}, whose length is a whole number of blocks. */
  float maxMagnitude(float[] slots);

  /**
   * Rounds {@code slots * scale} to the nearest integers, ties to even, and stores them in the form
   * that {@link #dots} reads, which only the same implementation understands.
   *
   * @param slots a whole number of blocks; none may scale to more than {@link #MAX_WEIGHT}
   * @param weights {@link #BLOCK_WEIGHTS} for each block
   * @return the sum of the rounded values
   */
  int pack(float[] slots, float scale, int[] weights);

  /**
   * Sets {@code dots[i]} to the dot product of packed weights and the plane that starts at {@code
   * offsets[i] + shift}, for each {@code i} below {@code count}.
   */
  void dots(int[] weights, MemorySegment codes, long[] offsets, long shift, int count, int[] dots);

  /**
   * Sets {@code out[s] = (addend[s] + base) + step * code(s)} for each slot of the first {@code
   * blocks} blocks. The two arrays may be the same.
   *
   * @param low where the plane of the codes' low nibbles starts
   * @param high where the plane of their high nibbles starts, or {@link #NO_PLANE}
   */
  void decode(
      MemorySegment codes,
      long low,
      long high,
      int blocks,
      float base,
      float step,
      float[] addend,
      float[] out);

  /** Writes four bits of each slot's code, from {@code shift} on, as so many blocks of a plane. */
  void encode(int[] codes, int shift, int blocks, byte[] plane, int at);

  /** The least of {@code sign * values}, none of which is NaN. */
  float least(float[] values, int sign);

  /**
   * Rounds each of {@code rest} to the nearest {@code coded = lower + step * code}, with a code
   * from 0 to {@code maxCode}, and leaves the difference in its place.
   */
  void round(float[] rest, float lower, float step, int maxCode, int[] codes, float[] coded);

  /**
   * Sets {@code table[at + w]} to the squared distance from {@code point} to code word {@code w},
   * in the dimensions from {@code from} up to {@code to}.
   *
   * @param words holds dimension {@code d} of word {@code w} at {@code d * WORDS + w}
   */
  void wordDistances(float[] point, int from, int to, float[] words, float[] table, int at);

  /** Where the first least value is. None is negative, and their number is a multiple of 16. */
  int leastAt(float[] values);

  /**
   * Sets {@code sums} to the sum of one row of {@code table} for each byte of a code: for byte
   * {@code b} at place {@code i}, row {@code i * WORDS + b}.
   */
  void sumRows(float[] table, MemorySegment codes, long offset, int length, float[] sums);

  /**
   * The dot product, summed in a fixed order. Dimension {@code d} goes to lane {@code d % 32}, and
   * the upper half of the lanes is added to the lower until one is left. Dimensions beyond the last
   * whole 32 follow one by one.
   */
  float dot(float[] a, float[] b);

  /** The squared distance, summed in the same order. */
  float squareDistance(float[] a, float[] b);
}
