package org.freshet.simd;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.F2I;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.MAX;
import static jdk.incubator.vector.VectorOperators.MIN;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;
import org.apache.lucene.util.NumericUtils;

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
  static final int BITS = bits();
  private static final VectorShape SHAPE = VectorShape.forBitSize(BITS);
  private static final VectorSpecies<Short> SHORTS = SHAPE.withLanes(short.class);
  private static final VectorSpecies<Integer> INTS = SHAPE.withLanes(int.class);
  private static final VectorSpecies<Float> FLOATS = SHAPE.withLanes(float.class);
  private static final int LANES = BITS / Integer.SIZE;

  /** Shift counts. C2 reloads a constant count before every shift of shorts, but not a vector. */
  private static final short[] BY_4 = new short[2 * LANES];

  static {
    Arrays.fill(BY_4, (short) 4);
  }

  /** Adding this to a small float leaves the nearest integer in the low bits of the sum. */
  static final float ROUNDER = 0x1.8p23f;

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
    Arrays.fill(dots, 0, count, 0);
    int blocks = weights.length / BLOCK_WEIGHTS;
    for (int block = 0; block < blocks; block += 4) {
      for (int word = 0; word < BLOCK_WORDS; word += LANES) {
        int first = block * BLOCK_WEIGHTS + word;
        int slice = block * BLOCK_BYTES + word * Integer.BYTES;
        addDots(weights, first, blocks - block, codes, offsets, shift + slice, count, dots);
      }
    }
  }

  /**
   * Adds the products of one slice of up to four blocks. That puts 16 products of at most 15 * 127
   * in a lane, which a short can hold.
   *
   * <p>The weights stay in registers while the rows go by. The blocks are written out because the
   * checks that the compiler puts before a loop cost as much as three blocks do.
   */
  private static void addDots(
      int[] weights,
      int first,
      int blocks,
      MemorySegment codes,
      long[] offsets,
      long shift,
      int count,
      int[] dots) {
    ShortVector by4 = ShortVector.fromArray(SHORTS, BY_4, 0);
    ShortVector by8 = by4.add(by4);
    ShortVector by12 = by8.add(by4);
    ShortVector w00 = IntVector.fromArray(INTS, weights, first).reinterpretAsShorts();
    ShortVector w01 = IntVector.fromArray(INTS, weights, first + 16).reinterpretAsShorts();
    ShortVector w02 = IntVector.fromArray(INTS, weights, first + 32).reinterpretAsShorts();
    ShortVector w03 = IntVector.fromArray(INTS, weights, first + 48).reinterpretAsShorts();
    int at1 = first + Math.min(1, blocks - 1) * BLOCK_WEIGHTS;
    ShortVector w10 = IntVector.fromArray(INTS, weights, at1).reinterpretAsShorts();
    ShortVector w11 = IntVector.fromArray(INTS, weights, at1 + 16).reinterpretAsShorts();
    ShortVector w12 = IntVector.fromArray(INTS, weights, at1 + 32).reinterpretAsShorts();
    ShortVector w13 = IntVector.fromArray(INTS, weights, at1 + 48).reinterpretAsShorts();
    int at2 = first + Math.min(2, blocks - 1) * BLOCK_WEIGHTS;
    ShortVector w20 = IntVector.fromArray(INTS, weights, at2).reinterpretAsShorts();
    ShortVector w21 = IntVector.fromArray(INTS, weights, at2 + 16).reinterpretAsShorts();
    ShortVector w22 = IntVector.fromArray(INTS, weights, at2 + 32).reinterpretAsShorts();
    ShortVector w23 = IntVector.fromArray(INTS, weights, at2 + 48).reinterpretAsShorts();
    int at3 = first + Math.min(3, blocks - 1) * BLOCK_WEIGHTS;
    ShortVector w30 = IntVector.fromArray(INTS, weights, at3).reinterpretAsShorts();
    ShortVector w31 = IntVector.fromArray(INTS, weights, at3 + 16).reinterpretAsShorts();
    ShortVector w32 = IntVector.fromArray(INTS, weights, at3 + 32).reinterpretAsShorts();
    ShortVector w33 = IntVector.fromArray(INTS, weights, at3 + 48).reinterpretAsShorts();
    for (int i = 0; i < count; i++) {
      long at = offsets[i] + shift;
      ShortVector x = ShortVector.fromMemorySegment(SHORTS, codes, at, LITTLE_ENDIAN);
      ShortVector sum = x.mul(w00).add(x.lanewise(LSHR, by4).mul(w01));
      sum = sum.add(x.lanewise(LSHR, by8).mul(w02)).add(x.lanewise(LSHR, by12).mul(w03));
      if (blocks > 1) {
        x = ShortVector.fromMemorySegment(SHORTS, codes, at + 64, LITTLE_ENDIAN);
        sum = sum.add(x.mul(w10)).add(x.lanewise(LSHR, by4).mul(w11));
        sum = sum.add(x.lanewise(LSHR, by8).mul(w12)).add(x.lanewise(LSHR, by12).mul(w13));
      }
      if (blocks > 2) {
        x = ShortVector.fromMemorySegment(SHORTS, codes, at + 128, LITTLE_ENDIAN);
        sum = sum.add(x.mul(w20)).add(x.lanewise(LSHR, by4).mul(w21));
        sum = sum.add(x.lanewise(LSHR, by8).mul(w22)).add(x.lanewise(LSHR, by12).mul(w23));
      }
      if (blocks > 3) {
        x = ShortVector.fromMemorySegment(SHORTS, codes, at + 192, LITTLE_ENDIAN);
        sum = sum.add(x.mul(w30)).add(x.lanewise(LSHR, by4).mul(w31));
        sum = sum.add(x.lanewise(LSHR, by8).mul(w32)).add(x.lanewise(LSHR, by12).mul(w33));
      }
      IntVector pairs = sum.reinterpretAsInts();
      dots[i] +=
          pairs
              .lanewise(ASHR, 16)
              .add(pairs.lanewise(LSHL, 16).lanewise(ASHR, 16))
              .reduceLanes(ADD);
    }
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

  @Override
  public void wordDistances(float[] point, int from, int to, float[] words, float[] table, int at) {
    // Four sums at a time, because each addition waits for the one before it.
    for (int word = 0; word < WORDS; word += 4 * LANES) {
      FloatVector sum0 = FloatVector.zero(FLOATS);
      FloatVector sum1 = sum0;
      FloatVector sum2 = sum0;
      FloatVector sum3 = sum0;
      for (int dim = from; dim < to; dim++) {
        int first = dim * WORDS + word;
        FloatVector x = FloatVector.broadcast(FLOATS, point[dim]);
        FloatVector d0 = FloatVector.fromArray(FLOATS, words, first).sub(x);
        FloatVector d1 = FloatVector.fromArray(FLOATS, words, first + LANES).sub(x);
        FloatVector d2 = FloatVector.fromArray(FLOATS, words, first + 2 * LANES).sub(x);
        FloatVector d3 = FloatVector.fromArray(FLOATS, words, first + 3 * LANES).sub(x);
        sum0 = sum0.add(d0.mul(d0));
        sum1 = sum1.add(d1.mul(d1));
        sum2 = sum2.add(d2.mul(d2));
        sum3 = sum3.add(d3.mul(d3));
      }
      sum0.intoArray(table, at + word);
      sum1.intoArray(table, at + word + LANES);
      sum2.intoArray(table, at + word + 2 * LANES);
      sum3.intoArray(table, at + word + 3 * LANES);
    }
  }

  @Override
  public int leastAt(float[] values) {
    IntVector min = IntVector.broadcast(INTS, Integer.MAX_VALUE);
    for (int i = 0; i < values.length; i += LANES) {
      min = min.min(FloatVector.fromArray(FLOATS, values, i).reinterpretAsInts());
    }
    int least = min.reduceLanes(MIN);
    for (int i = 0; ; i += LANES) {
      int lane = FloatVector.fromArray(FLOATS, values, i).reinterpretAsInts().eq(least).firstTrue();
      if (lane < LANES) {
        return i + lane;
      }
    }
  }

  @Override
  public void sumRows(float[] table, MemorySegment codes, long offset, int length, float[] sums) {
    for (int j = 0; j < ROW; j += 2 * LANES) {
      FloatVector low = FloatVector.zero(FLOATS);
      FloatVector high = low;
      for (int i = 0; i < length; i++) {
        int row = (i * WORDS + (codes.get(ValueLayout.JAVA_BYTE, offset + i) & 0xFF)) * ROW + j;
        low = low.add(FloatVector.fromArray(FLOATS, table, row));
        high = high.add(FloatVector.fromArray(FLOATS, table, row + LANES));
      }
      low.intoArray(sums, j);
      high.intoArray(sums, j + LANES);
    }
  }

  @Override
  public float dot(float[] a, float[] b) {
    float[] half = new float[LaneSums.HALF];
    int whole = LaneSums.whole(a);
    for (int lane = 0; lane < LaneSums.HALF; lane += LANES) {
      FloatVector low = FloatVector.zero(FLOATS);
      FloatVector high = low;
      for (int i = lane; i < whole; i += SUM_LANES) {
        int j = i + LaneSums.HALF;
        low = low.add(FloatVector.fromArray(FLOATS, a, i).mul(FloatVector.fromArray(FLOATS, b, i)));
        high =
            high.add(FloatVector.fromArray(FLOATS, a, j).mul(FloatVector.fromArray(FLOATS, b, j)));
      }
      low.add(high).intoArray(half, lane);
    }
    return LaneSums.finishDot(half, a, b);
  }

  @Override
  public float squareDistance(float[] a, float[] b) {
    float[] half = new float[LaneSums.HALF];
    int whole = LaneSums.whole(a);
    for (int lane = 0; lane < LaneSums.HALF; lane += LANES) {
      FloatVector low = FloatVector.zero(FLOATS);
      FloatVector high = low;
      for (int i = lane; i < whole; i += SUM_LANES) {
        int j = i + LaneSums.HALF;
        FloatVector x =
            FloatVector.fromArray(FLOATS, a, i).sub(FloatVector.fromArray(FLOATS, b, i));
        FloatVector y =
            FloatVector.fromArray(FLOATS, a, j).sub(FloatVector.fromArray(FLOATS, b, j));
        low = low.add(x.mul(x));
        high = high.add(y.mul(y));
      }
      low.add(high).intoArray(half, lane);
    }
    return LaneSums.finishSquareDistance(half, a, b);
  }

  @Override
  public void encode(int[] codes, int shift, int blocks, byte[] plane, int at) {
    for (int block = 0; block < blocks; block++) {
      for (int word = 0; word < BLOCK_WORDS; word += LANES) {
        IntVector nibbles = IntVector.zero(INTS);
        for (int n = 0; n < 8; n++) {
          IntVector own =
              IntVector.fromArray(INTS, codes, block * BLOCK_SLOTS + n * BLOCK_WORDS + word);
          nibbles = nibbles.lanewise(LSHR, 4).or(own.lanewise(LSHR, shift).lanewise(LSHL, 28));
        }
        nibbles
            .reinterpretAsBytes()
            .intoArray(plane, at + block * BLOCK_BYTES + word * Integer.BYTES);
      }
    }
  }

  @Override
  public float least(float[] values, int sign) {
    int whole = FLOATS.loopBound(values.length);
    // As sortable ints, whose minimum is one instruction.
    IntVector least = IntVector.broadcast(INTS, Float.floatToRawIntBits(Float.POSITIVE_INFINITY));
    for (int i = 0; i < whole; i += LANES) {
      IntVector bits = FloatVector.fromArray(FLOATS, values, i).mul(sign).reinterpretAsInts();
      least = least.min(bits.lanewise(XOR, bits.lanewise(ASHR, 31).lanewise(LSHR, 1)));
    }
    return Math.min(
        NumericUtils.sortableIntToFloat(least.reduceLanes(MIN)),
        ScalarKernels.leastFrom(whole, values, sign));
  }

  @Override
  public void round(
      float[] rest, float lower, float step, int maxCode, int[] codes, float[] coded) {
    int whole = FLOATS.loopBound(rest.length);
    for (int i = 0; i < whole; i += LANES) {
      FloatVector value = FloatVector.fromArray(FLOATS, rest, i);
      IntVector code =
          ((IntVector) value.sub(lower).div(step).add(0.5f).convert(F2I, 0)).max(0).min(maxCode);
      FloatVector onGrid = ((FloatVector) code.convert(I2F, 0)).mul(step).add(lower);
      code.intoArray(codes, i);
      onGrid.intoArray(coded, i);
      value.sub(onGrid).intoArray(rest, i);
    }
    ScalarKernels.roundFrom(whole, rest, lower, step, maxCode, codes, coded);
  }
}
