package org.freshet.simd;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.MAX;
import static jdk.incubator.vector.VectorOperators.OR;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.MemorySegment;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels for sign codes on the Vector API, with the look-ups of "Cache locality is not
 * enough".
 *
 * <p>A look-up of bytes is one instruction at 128 bits everywhere. Wider ones take five or more
 * unless the processor has AVX-512 VBMI, so only that gets {@link WideSignKernels}.
 *
 * <p>Bytes are summed in 16-bit lanes, two at a time: once as they are, and once the upper alone.
 * The sum of the lower follows from the two. As in {@link PanamaKernels}, no method takes a vector.
 */
sealed class PanamaSignKernels implements SignKernels permits WideSignKernels {
  /** Groups come in eights. */
  private static final int BITS = Math.min(PanamaKernels.BITS, 256);

  private static final VectorSpecies<Float> FLOATS =
      VectorShape.forBitSize(BITS).withLanes(float.class);
  private static final VectorSpecies<Integer> INTS = FLOATS.withLanes(int.class);
  private static final int LANES = BITS / Float.SIZE;

  private static final VectorSpecies<Byte> BYTES = ByteVector.SPECIES_128;
  private static final VectorSpecies<Short> SHORTS = ShortVector.SPECIES_128;
  private static final VectorSpecies<Float> QUAD = FloatVector.SPECIES_128;

  /** Each with one of its 32 bits set. */
  private static final float[] SINGLE_BITS = new float[Integer.SIZE];

  static {
    for (int bit = 0; bit < Integer.SIZE; bit++) {
      SINGLE_BITS[bit] = Float.intBitsToFloat(1 << bit);
    }
  }

  @Override
  public String description() {
    return "128 bits";
  }

  @Override
  public void butterflies(float[] in, int shift, float[] signs, float[] out) {
    int half = signs.length;
    for (int i = 0; i < half; i += LANES) {
      FloatVector a =
          FloatVector.fromArray(FLOATS, in, i).mul(FloatVector.fromArray(FLOATS, signs, i));
      FloatVector b = FloatVector.fromArray(FLOATS, in, half + shift + i);
      a.add(b).intoArray(out, i);
      a.sub(b).intoArray(out, half + i);
    }
  }

  @Override
  public float greatestGroup(float[] values, int groups) {
    IntVector max = IntVector.zero(INTS);
    for (int g = 0; g < groups; g += LANES) {
      FloatVector first =
          FloatVector.fromArray(FLOATS, values, g)
              .abs()
              .add(FloatVector.fromArray(FLOATS, values, groups + g).abs());
      FloatVector second =
          FloatVector.fromArray(FLOATS, values, 2 * groups + g)
              .abs()
              .add(FloatVector.fromArray(FLOATS, values, 3 * groups + g).abs());
      max = max.max(first.add(second).reinterpretAsInts());
    }
    return Float.intBitsToFloat(max.reduceLanes(MAX));
  }

  @Override
  public void roundGroups(float[] values, float scale, int[] weights) {
    int groups = weights.length;
    for (int g = 0; g < groups; g += LANES) {
      IntVector packed = IntVector.zero(INTS);
      for (int bit = 0; bit < 4; bit++) {
        IntVector rounded =
            FloatVector.fromArray(FLOATS, values, bit * groups + g)
                .mul(scale)
                .add(PanamaKernels.ROUNDER)
                .reinterpretAsInts();
        packed = packed.lanewise(LSHR, 8).or(rounded.lanewise(LSHL, 24));
      }
      packed.intoArray(weights, g);
    }
  }

  @Override
  public void unpackGroups(int[] levels, int at, int top, float step, float[] values) {
    int groups = values.length / 4;
    for (int g = 0; g < groups; g += LANES) {
      IntVector packed = IntVector.fromArray(INTS, levels, at + g);
      for (int bit = 0; bit < 4; bit++) {
        IntVector odd = packed.lanewise(LSHR, Byte.SIZE * bit).and(0xFF).lanewise(LSHL, 1).sub(top);
        ((FloatVector) odd.convert(I2F, 0)).mul(step).intoArray(values, bit * groups + g);
      }
    }
  }

  @Override
  public void signs(float[] values, float[] centre, float[] other, int[] groups, float[] sums) {
    for (int lane = 0; lane < 8; lane += LANES) {
      FloatVector squares = FloatVector.zero(FLOATS);
      FloatVector magnitudes = squares;
      FloatVector centres = squares;
      FloatVector others = squares;
      for (int g = lane; g < groups.length; g += 8) {
        IntVector negative = IntVector.zero(INTS);
        for (int bit = 0; bit < 4; bit++) {
          int dim = bit * groups.length + g;
          FloatVector own = FloatVector.fromArray(FLOATS, centre, dim);
          FloatVector rest = FloatVector.fromArray(FLOATS, values, dim).sub(own);
          IntVector sign = rest.reinterpretAsInts().and(Integer.MIN_VALUE);
          negative = negative.lanewise(LSHR, 1).or(sign);
          squares = squares.add(rest.mul(rest));
          magnitudes = magnitudes.add(rest.abs());
          centres = centres.add(own.reinterpretAsInts().lanewise(XOR, sign).reinterpretAsFloats());
          others =
              others.add(
                  FloatVector.fromArray(FLOATS, other, dim)
                      .reinterpretAsInts()
                      .lanewise(XOR, sign)
                      .reinterpretAsFloats());
        }
        negative.not().lanewise(LSHR, 28).intoArray(groups, g);
      }
      squares.intoArray(sums, lane);
      magnitudes.intoArray(sums, 8 + lane);
      centres.intoArray(sums, 16 + lane);
      others.intoArray(sums, 24 + lane);
    }
  }

  @Override
  public void estimate(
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
      int at) {
    int planeBytes = table.length / 2;
    for (int block = 0; block < blocks; block++) {
      long from = start + (long) block * stride;
      for (int plane = 0; plane < planes; plane++) {
        sumPlane(
            table, memory, from + (long) plane * planeBytes, plane > 0, out, at + block * CODES);
      }
    }
    long terms = start + (long) planes * planeBytes;
    for (int block = 0; block < blocks; block++, terms += stride) {
      for (int code = 0; code < CODES; code += LANES) {
        long own = terms + (long) code * Float.BYTES;
        int place = at + block * CODES + code;
        FloatVector product =
            FloatVector.fromArray(FLOATS, out, place)
                .mul(slope)
                .add(offset)
                .mul(
                    FloatVector.fromMemorySegment(
                        FLOATS, memory, own + CODES * Float.BYTES, LITTLE_ENDIAN));
        FloatVector.fromMemorySegment(FLOATS, memory, own, LITTLE_ENDIAN)
            .add(base)
            .sub(product)
            .intoArray(out, place);
      }
    }
  }

  /**
   * Sets {@code out[at..at + 16)} to the sums of one plane's entries.
   *
   * @param carries whether to add twice what was there
   */
  private static void sumPlane(
      byte[] table, MemorySegment memory, long plane, boolean carries, float[] out, int at) {
    ShortVector both = ShortVector.zero(SHORTS);
    ShortVector upper = both;
    long column = plane;
    // In this form C2 checks each load. To hoist the checks it would spend more than they cost.
    for (int entry = 0; entry != table.length; entry += 128, column += 64) {
      // A look-up ignores the upper half of an index.
      ByteVector x = ByteVector.fromMemorySegment(BYTES, memory, column, LITTLE_ENDIAN);
      ByteVector y = ByteVector.fromMemorySegment(BYTES, memory, column + 16, LITTLE_ENDIAN);
      ByteVector xHigh = x.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ByteVector yHigh = y.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ShortVector first =
          x.selectFrom(ByteVector.fromArray(BYTES, table, entry))
              .add(y.selectFrom(ByteVector.fromArray(BYTES, table, entry + 16)))
              .add(xHigh.selectFrom(ByteVector.fromArray(BYTES, table, entry + 64)))
              .add(yHigh.selectFrom(ByteVector.fromArray(BYTES, table, entry + 80)))
              .reinterpretAsShorts();
      x = ByteVector.fromMemorySegment(BYTES, memory, column + 32, LITTLE_ENDIAN);
      y = ByteVector.fromMemorySegment(BYTES, memory, column + 48, LITTLE_ENDIAN);
      xHigh = x.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      yHigh = y.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ShortVector second =
          x.selectFrom(ByteVector.fromArray(BYTES, table, entry + 32))
              .add(y.selectFrom(ByteVector.fromArray(BYTES, table, entry + 48)))
              .add(xHigh.selectFrom(ByteVector.fromArray(BYTES, table, entry + 96)))
              .add(yHigh.selectFrom(ByteVector.fromArray(BYTES, table, entry + 112)))
              .reinterpretAsShorts();
      both = both.add(first.add(second));
      upper = upper.add(first.lanewise(LSHR, 8).add(second.lanewise(LSHR, 8)));
    }
    IntVector even = both.sub(upper.lanewise(LSHL, 8)).reinterpretAsInts();
    IntVector odd = upper.reinterpretAsInts();
    FloatVector sum0 = (FloatVector) even.and(0xFFFF).convert(I2F, 0);
    FloatVector sum1 = (FloatVector) odd.and(0xFFFF).convert(I2F, 0);
    FloatVector sum2 = (FloatVector) even.lanewise(LSHR, 16).convert(I2F, 0);
    FloatVector sum3 = (FloatVector) odd.lanewise(LSHR, 16).convert(I2F, 0);
    if (carries) {
      FloatVector.fromArray(QUAD, out, at).mul(2).add(sum0).intoArray(out, at);
      FloatVector.fromArray(QUAD, out, at + 4).mul(2).add(sum1).intoArray(out, at + 4);
      FloatVector.fromArray(QUAD, out, at + 8).mul(2).add(sum2).intoArray(out, at + 8);
      FloatVector.fromArray(QUAD, out, at + 12).mul(2).add(sum3).intoArray(out, at + 12);
    } else {
      sum0.intoArray(out, at);
      sum1.intoArray(out, at + 4);
      sum2.intoArray(out, at + 8);
      sum3.intoArray(out, at + 12);
    }
  }

  @Override
  public int notAbove(float[] values, int count, float limit, int[] places) {
    int found = 0;
    for (int start = 0; start < count; start += Integer.SIZE) {
      // Without AVX-512, turning each mask into bits takes several times as long as this.
      IntVector lanes = IntVector.zero(INTS);
      for (int i = 0; i < Integer.SIZE; i += LANES) {
        VectorMask<Float> above =
            FloatVector.fromArray(FLOATS, values, start + i).compare(GT, limit);
        lanes =
            lanes.or(
                FloatVector.fromArray(FLOATS, SINGLE_BITS, i).blend(0f, above).reinterpretAsInts());
      }
      int real = count - start >= Integer.SIZE ? -1 : (1 << (count - start)) - 1;
      for (int rest = lanes.reduceLanes(OR) & real; rest != 0; rest &= rest - 1) {
        places[found++] = start + Integer.numberOfTrailingZeros(rest);
      }
    }
    return found;
  }

  @Override
  public int countNotAbove(float[] values, int count, float limit) {
    IntVector above = IntVector.zero(INTS);
    FloatVector one = FloatVector.broadcast(FLOATS, SINGLE_BITS[0]);
    int whole = count & -LANES;
    for (int i = 0; i != whole; i += LANES) {
      VectorMask<Float> mask = FloatVector.fromArray(FLOATS, values, i).compare(GT, limit);
      above = above.add(FloatVector.zero(FLOATS).blend(one, mask).reinterpretAsInts());
    }
    int found = count - above.reduceLanes(ADD);
    for (int i = whole; i < count; i++) {
      found -= values[i] > limit ? 1 : 0;
    }
    return found;
  }
}
