package org.freshet.bench.kernels;

import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/**
 * Dot products over 4-bit codes in their natural order, to measure what the Turbo layout gains. As
 * in the LVQ paper's sequential variant, each word is spread over the lanes, shifted by a different
 * amount in each, and masked. It multiplies in 16-bit lanes, as the Turbo kernel does.
 */
final class SequentialKernel {
  private static final VectorSpecies<Short> SHORTS = ShortVector.SPECIES_PREFERRED;
  private static final int LANES = SHORTS.length();

  /** A lane holds the sum of this many products of a code and a weight. */
  private static final int DIMS_BEFORE_WIDENING = 16 * LANES;

  private static final VectorShuffle<Short> SPREAD = VectorShuffle.fromOp(SHORTS, lane -> lane / 4);
  private static final ShortVector SHIFTS = ShortVector.zero(SHORTS).addIndex(4).and((short) 12);

  private SequentialKernel() {}

  /**
   * The weights are padded with zeros to whole vectors, and the codes may be read past their end.
   */
  static void dots(short[] weights, MemorySegment codes, long[] offsets, int count, int[] dots) {
    for (int i = 0; i < count; i++) {
      dots[i] = 0;
    }
    for (int start = 0; start < weights.length; start += DIMS_BEFORE_WIDENING) {
      int end = Math.min(start + DIMS_BEFORE_WIDENING, weights.length);
      for (int i = 0; i < count; i++) {
        ShortVector sum = ShortVector.zero(SHORTS);
        for (int dim = start; dim < end; dim += LANES) {
          ShortVector nibbles =
              ShortVector.fromMemorySegment(
                      SHORTS, codes, offsets[i] + dim / 2, ByteOrder.LITTLE_ENDIAN)
                  .rearrange(SPREAD)
                  .lanewise(LSHR, SHIFTS)
                  .and((short) 0xF);
          sum = sum.add(nibbles.mul(ShortVector.fromArray(SHORTS, weights, dim)));
        }
        IntVector pairs = sum.reinterpretAsInts();
        dots[i] +=
            pairs
                .lanewise(ASHR, 16)
                .add(pairs.lanewise(LSHL, 16).lanewise(ASHR, 16))
                .reduceLanes(ADD);
      }
    }
  }

  static short[] weights(int dims) {
    return new short[Math.ceilDiv(dims, LANES) * LANES];
  }
}
