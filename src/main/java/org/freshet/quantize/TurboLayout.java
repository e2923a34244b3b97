package org.freshet.quantize;

import static org.freshet.simd.Kernels.BLOCK_BYTES;
import static org.freshet.simd.Kernels.BLOCK_SLOTS;
import static org.freshet.simd.Kernels.BLOCK_WORDS;

import java.lang.foreign.MemorySegment;
import org.apache.lucene.util.BitUtil;
import org.freshet.simd.Kernels;

/**
 * Where each dimension's code lies in a plane.
 *
 * <p>Dimensions fill whole {@link Kernels blocks} in order. Those left over make a last block of
 * just as many words as they need, laid out alike: with {@code w} words, its dimension {@code d} is
 * nibble {@code d / w} of word {@code d % w}. Dot products read that block at full width, and give
 * what lies behind it a weight of zero.
 *
 * <p>An 8-bit code is two planes, low nibbles first, so that one kernel serves both sizes.
 */
final class TurboLayout {
  private static final Kernels KERNELS = Kernels.best();

  private final int dims;
  private final int fullBlocks;
  private final int tailStart;
  private final int tailWords;

  TurboLayout(int dims) {
    this.dims = dims;
    this.fullBlocks = dims / BLOCK_SLOTS;
    this.tailStart = fullBlocks * BLOCK_SLOTS;
    this.tailWords = Math.ceilDiv(dims - tailStart, 8);
  }

  int blocks() {
    return Math.ceilDiv(dims, BLOCK_SLOTS);
  }

  int planeBytes() {
    return fullBlocks * BLOCK_BYTES + tailWords * Integer.BYTES;
  }

  /** Writes {@code vector - centre} in slot order. Slots without a dimension are left alone. */
  void centreIntoSlots(float[] vector, float[] centre, float[] slots) {
    for (int dim = 0; dim < tailStart; dim++) {
      slots[dim] = vector[dim] - centre[dim];
    }
    for (int first = tailStart, slot = tailStart; first < dims; slot += BLOCK_WORDS) {
      int end = Math.min(first + tailWords, dims);
      for (int dim = first; dim < end; dim++) {
        slots[slot + dim - first] = vector[dim] - centre[dim];
      }
      first = end;
    }
  }

  /** Writes {@code codes} of {@code bits} bits each to the start of {@code row}. */
  void write(int[] codes, int bits, byte[] row) {
    int at = 0;
    for (int shift = 0; shift < bits; shift += 4) {
      KERNELS.encode(codes, shift, fullBlocks, row, at);
      at += fullBlocks * BLOCK_BYTES;
      for (int w = 0; w < tailWords; w++, at += Integer.BYTES) {
        int word = 0;
        for (int dim = tailStart + w, place = 0; dim < dims; dim += tailWords, place += 4) {
          word |= ((codes[dim] >>> shift) & 0xF) << place;
        }
        BitUtil.VH_LE_INT.set(row, at, word);
      }
    }
  }

  /** Sets {@code out[d] = addend[d] + base + step * code(d)} from the codes at {@code offset}. */
  void decode(
      MemorySegment codes,
      long offset,
      int bits,
      float base,
      float step,
      float[] addend,
      float[] out) {
    long high = bits == 8 ? offset + planeBytes() : Kernels.NO_PLANE;
    KERNELS.decode(codes, offset, high, fullBlocks, base, step, addend, out);
    for (int w = 0; w < tailWords; w++) {
      int at = fullBlocks * BLOCK_BYTES + w * Integer.BYTES;
      int lows = codes.get(Rows.INT, offset + at);
      int highs = bits == 8 ? codes.get(Rows.INT, high + at) : 0;
      for (int dim = tailStart + w; dim < dims; dim += tailWords, lows >>>= 4, highs >>>= 4) {
        out[dim] = (addend[dim] + base) + step * (((highs & 0xF) << 4) | (lows & 0xF));
      }
    }
  }
}
