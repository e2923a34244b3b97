package org.freshet.simd;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.MAX;

import java.lang.foreign.MemorySegment;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels on the Vector API. A 512-bit register takes a block at once, and narrower ones take
 * it in two or four slices.
 *
 * <p>Dot products run in 16-bit lanes of four nibbles each, and need no masks. Nibble {@code n} of
 * a lane {@code x} is {@code (x >>> 4n) - 16 * (x >>> 4(n + 1))}, so the sum of {@code weight[n] *
 * nibble[n]} equals the sum of {@code (weight[n] - 16 * weight[n - 1]) * (x >>> 4n)}. {@link #pack}
 * stores those differences. The products overflow, but the sum is right modulo 2<sup>16</sup>, and
 * it is widened while it still fits.
 *
 * <p>No method here takes or returns a vector: one that the compiler failed to inline would
 * allocate it.
 */
final class PanamaKernels implements Kernels {
  private static final int BITS = bits();
  private static final VectorShape SHAPE = VectorShape.forBitSize(BITS);
  private static final VectorSpecies<Short> SHORTS = SHAPE.withLanes(short.class);
  private static final VectorSpecies<Integer> INTS = SHAPE.withLanes(int.class);
  private static final VectorSpecies<Float> FLOATS = SHAPE.withLanes(float.class);
  private static final int LANES = BITS / Integer.SIZE;

  /** Four blocks put 16 products of at most 15 * 127 in a lane, which a short can hold. */
  private static final int WEIGHTS_BEFORE_WIDENING = 4 * BLOCK_WEIGHTS;

  /** Adding this to a small float leaves the nearest integer in the low bits of the sum. */
  private static final float ROUNDER = 0x1.8p23f;

  private static final int ROUNDER_BITS = Float.floatToRawIntBits(ROUNDER);

  static int machineBits() {
    return VectorShape.preferredShape().vectorBitSize();
  }

  private static int bits() {
    int asked = Integer.getInteger(KernelChoice.BITS_PROPERTY, machineBits());
    return Integer.highestOneBit(Math.clamp(asked, 128, 512));
  }

  @Override
  public String description() {
    return "Vector API, " + BITS + " bits";
  }

  @Override
  public float maxMagnitude(float[] slots) {
    // Magnitudes order as their bits do, and an integer maximum is one instruction.
    IntVector max = IntVector.zero(INTS);
    for (int slot = 0; slot < slots.length; slot += LANES) {
      max = max.max(FloatVector.fromArray(FLOATS, slots, slot).abs().reinterpretAsInts());
    }
    return Float.intBitsToFloat(max.reduceLanes(MAX));
  }

  @Override
  public int pack(float[] slots, float scale, int[] weights) {
    IntVector sum = IntVector.zero(INTS);
    for (int block = 0; block < weights.length; block += BLOCK_WEIGHTS) {
      for (int word = 0; word < BLOCK_WORDS; word += LANES) {
        ShortVector previous = ShortVector.zero(SHORTS);
        for (int i = word; i < BLOCK_WEIGHTS; i += BLOCK_WORDS) {
          IntVector low =
              FloatVector.fromArray(FLOATS, slots, 2 * block + i)
                  .mul(scale)
                  .add(ROUNDER)
                  .reinterpretAsInts()
                  .sub(ROUNDER_BITS);
          IntVector high =
              FloatVector.fromArray(FLOATS, slots, 2 * block + BLOCK_WEIGHTS + i)
                  .mul(scale)
                  .add(ROUNDER)
                  .reinterpretAsInts()
                  .sub(ROUNDER_BITS);
          sum = sum.add(low).add(high);
          ShortVector pairs = high.lanewise(LSHL, 16).or(low.and(0xFFFF)).reinterpretAsShorts();
          pairs.sub(previous.lanewise(LSHL, 4)).reinterpretAsInts().intoArray(weights, block + i);
          previous = pairs;
        }
      }
    }
    return sum.reduceLanes(ADD);
  }

  @Override
  public void dots(
      int[] weights, MemorySegment codes, long[] offsets, long shift, int count, int[] dots) {
    for (int i = 0; i < count; i += 2) {
      int j = Math.min(i + 1, count - 1);
      long both = twoDots(weights, codes, offsets[i] + shift, offsets[j] + shift);
      dots[i] = (int) (both >> 32);
      dots[j] = (int) both;
    }
  }

  /** Two planes share the loads of the weights, their range checks and the loops. */
  private static long twoDots(int[] weights, MemorySegment codes, long first, long second) {
    IntVector firstTotal = IntVector.zero(INTS);
    IntVector secondTotal = IntVector.zero(INTS);
    for (int start = 0; start < weights.length; start += WEIGHTS_BEFORE_WIDENING) {
      int end = Math.min(start + WEIGHTS_BEFORE_WIDENING, weights.length);
      for (int word = 0; word < BLOCK_WORDS; word += LANES) {
        ShortVector firstSum = ShortVector.zero(SHORTS);
        ShortVector secondSum = ShortVector.zero(SHORTS);
        // A block has as many weights as bytes, so one index serves both.
        for (int block = start; block < end; block += BLOCK_WEIGHTS) {
          int i = block + word;
          ShortVector w0 = IntVector.fromArray(INTS, weights, i).reinterpretAsShorts();
          ShortVector w1 = IntVector.fromArray(INTS, weights, i + 16).reinterpretAsShorts();
          ShortVector w2 = IntVector.fromArray(INTS, weights, i + 32).reinterpretAsShorts();
          ShortVector w3 = IntVector.fromArray(INTS, weights, i + 48).reinterpretAsShorts();
          int at = block + word * Integer.BYTES;
          ShortVector x = ShortVector.fromMemorySegment(SHORTS, codes, first + at, LITTLE_ENDIAN);
          ShortVector y = ShortVector.fromMemorySegment(SHORTS, codes, second + at, LITTLE_ENDIAN);
          firstSum =
              firstSum
                  .add(x.mul(w0))
                  .add(x.lanewise(LSHR, 4).mul(w1))
                  .add(x.lanewise(LSHR, 8).mul(w2))
                  .add(x.lanewise(LSHR, 12).mul(w3));
          secondSum =
              secondSum
                  .add(y.mul(w0))
                  .add(y.lanewise(LSHR, 4).mul(w1))
                  .add(y.lanewise(LSHR, 8).mul(w2))
                  .add(y.lanewise(LSHR, 12).mul(w3));
        }
        IntVector x = firstSum.reinterpretAsInts();
        IntVector y = secondSum.reinterpretAsInts();
        firstTotal =
            firstTotal.add(x.lanewise(ASHR, 16)).add(x.lanewise(LSHL, 16).lanewise(ASHR, 16));
        secondTotal =
            secondTotal.add(y.lanewise(ASHR, 16)).add(y.lanewise(LSHL, 16).lanewise(ASHR, 16));
      }
    }
    return ((long) firstTotal.reduceLanes(ADD) << 32)
        | Integer.toUnsignedLong(secondTotal.reduceLanes(ADD));
  }

  @Override
  public void decode(
      MemorySegment codes,
      long low,
      long high,
      int blocks,
      float base,
      float step,
      float[] addend,
      float[] out) {
    // Without a high plane the low one is read twice and masked out, which saves a branch.
    long highOrLow = high == NO_PLANE ? low : high;
    int highMask = high == NO_PLANE ? 0 : 0xF0F0F0F0;
    for (int block = 0; block < blocks; block++) {
      for (int word = 0; word < BLOCK_WORDS; word += LANES) {
        int at = block * BLOCK_BYTES + word * Integer.BYTES;
        IntVector lows = IntVector.fromMemorySegment(INTS, codes, low + at, LITTLE_ENDIAN);
        IntVector highs = IntVector.fromMemorySegment(INTS, codes, highOrLow + at, LITTLE_ENDIAN);
        // Whole codes, a byte each: those of the even nibbles and those of the odd ones.
        IntVector even = highs.lanewise(LSHL, 4).and(highMask).or(lows.and(0x0F0F0F0F));
        IntVector odd = highs.and(highMask).or(lows.lanewise(LSHR, 4).and(0x0F0F0F0F));
        for (int i = 0; i < 4; i++) {
          int slot = block * BLOCK_SLOTS + i * 2 * BLOCK_WORDS + word;
          FloatVector.fromArray(FLOATS, addend, slot)
              .add(base)
              .add(((FloatVector) even.and(0xFF).convert(I2F, 0)).mul(step))
              .intoArray(out, slot);
          FloatVector.fromArray(FLOATS, addend, slot + BLOCK_WORDS)
              .add(base)
              .add(((FloatVector) odd.and(0xFF).convert(I2F, 0)).mul(step))
              .intoArray(out, slot + BLOCK_WORDS);
          even = even.lanewise(LSHR, 8);
          odd = odd.lanewise(LSHR, 8);
        }
      }
    }
  }
}
