package org.freshet.quantize;

import org.freshet.Internal;
import org.freshet.simd.SignKernels;

/**
 * Where the parts of 16 codes lie in a block of the {@link SignKernels}. A code of several planes
 * has, in each dimension, an odd number from {@code 1 - 2^planes} to {@code 2^planes - 1}.
 *
 * @param padded the dimensions of a rotated vector
 * @param hasOrds whether an int for each code ends the block
 */
@Internal
public record SignBlock(int padded, int planes, boolean hasOrds) {
  /** Codes in a block. */
  public static final int CODES = SignKernels.CODES;

  private static final int NUMBERS = CODES * Integer.BYTES;

  /** How many blocks so many codes take. */
  public static int blocksFor(int codes) {
    return Math.ceilDiv(codes, CODES);
  }

  /** The size of a block. */
  public int bytes() {
    return termsAt() + (hasOrds ? 3 : 2) * NUMBERS;
  }

  /** The bytes that one code has in one plane. */
  public int columns() {
    return padded / Byte.SIZE;
  }

  /** Where the bits of a code are in a column; columns are numbered on through the planes. */
  public static int bitsAt(int column, int code) {
    return column * CODES + 4 * (code % 4) + code / 4;
  }

  /** Where the first code's term is. */
  public int termsAt() {
    return planes * columns() * CODES;
  }

  /** Where the first code's factor is. */
  public int factorsAt() {
    return termsAt() + NUMBERS;
  }

  /** Where the first code's ordinal is. */
  public int ordsAt() {
    return termsAt() + 2 * NUMBERS;
  }

  /** The group in the low half of a column's bytes. That in the high half is four further on. */
  public static int lowGroup(int column) {
    return column + (column & -4);
  }

  /** The dimension that a bit of a column's bytes stands for. */
  public int dimension(int column, int bit) {
    return bit % 4 * (padded / 4) + lowGroup(column) + (bit & 4);
  }
}
