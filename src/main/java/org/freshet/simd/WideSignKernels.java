package org.freshet.simd;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.BIT_COUNT;
import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorSpecies;

/**
 * Looks up 64 bytes at once, in the tables of four groups. It takes AVX-512 VBMI to be fast. A
 * block goes from its bits to its estimates without leaving the registers.
 */
final class WideSignKernels extends PanamaSignKernels {
  private static final VectorSpecies<Byte> BYTES = ByteVector.SPECIES_512;
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_512;
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_512;

  private static final VectorSpecies<Long> LONGS = LongVector.SPECIES_512;
  private static final byte NIBBLE = 0x0F;
  private static final int[] LANES = lanes(lane -> lane);

  /** Where in a register the table of each byte's group starts. */
  private static final int[] TABLES = lanes(lane -> lane / 4 * 0x10101010);

  // Each quarter of a register sums other groups of the same codes. These lanes add the quarters
  // up: first in pairs, for the even and the odd bytes in turn, and then across the halves.
  private static final int[] FIRST_OF_PAIR = lanes(lane -> (lane & 11) + (lane & 4) * 4);
  private static final int[] SECOND_OF_PAIR = lanes(lane -> (lane | 4) + (lane & 4) * 4);
  private static final int[] OTHER_HALF = lanes(lane -> lane ^ 8);

  /** The last eight codes have their sums in the upper 16 bits. */
  private static final int[] SHIFTS = lanes(lane -> lane / 8 * Short.SIZE);

  private static int[] lanes(IntUnaryOperator value) {
    return IntStream.range(0, INTS.length()).map(value).toArray();
  }

  @Override
  public String description() {
    return "512 bits";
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
    ByteVector tables = IntVector.fromArray(INTS, TABLES, 0).reinterpretAsBytes();
    IntVector firstOfPair = IntVector.fromArray(INTS, FIRST_OF_PAIR, 0);
    IntVector secondOfPair = IntVector.fromArray(INTS, SECOND_OF_PAIR, 0);
    IntVector otherHalf = IntVector.fromArray(INTS, OTHER_HALF, 0);
    IntVector shifts = IntVector.fromArray(INTS, SHIFTS, 0);
    int pairs = table.length & -256;
    long end = start + (long) blocks * stride;
    // With loops in this form C2 checks each load. Hoisting the checks would cost more than they
    // do.
    for (long block = start; block != end; block += stride, at += CODES) {
      IntVector sums = IntVector.zero(INTS);
      long column = block;
      for (long terms = block + (long) planes * (table.length / 2); column != terms; ) {
        IntVector both = IntVector.zero(INTS);
        IntVector odd = both;
        int entry = 0;
        for (; entry != pairs; entry += 256, column += 128) {
          ByteVector x = ByteVector.fromMemorySegment(BYTES, memory, column, LITTLE_ENDIAN);
          ByteVector y = ByteVector.fromMemorySegment(BYTES, memory, column + 64, LITTLE_ENDIAN);
          ByteVector xHigh = x.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
          ByteVector yHigh = y.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
          ByteVector first =
              x.and(NIBBLE)
                  .or(tables)
                  .selectFrom(ByteVector.fromArray(BYTES, table, entry))
                  .add(
                      yHigh
                          .and(NIBBLE)
                          .or(tables)
                          .selectFrom(ByteVector.fromArray(BYTES, table, entry + 192)));
          ByteVector second =
              xHigh
                  .and(NIBBLE)
                  .or(tables)
                  .selectFrom(ByteVector.fromArray(BYTES, table, entry + 64))
                  .add(
                      y.and(NIBBLE)
                          .or(tables)
                          .selectFrom(ByteVector.fromArray(BYTES, table, entry + 128)));
          IntVector entries = first.add(second).reinterpretAsInts();
          both = both.add(entries);
          odd = odd.add(entries.lanewise(LSHR, 8).and(0x00FF00FF));
        }
        if (entry != table.length) {
          ByteVector x = ByteVector.fromMemorySegment(BYTES, memory, column, LITTLE_ENDIAN);
          ByteVector xHigh = x.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
          IntVector entries =
              x.and(NIBBLE)
                  .or(tables)
                  .selectFrom(ByteVector.fromArray(BYTES, table, entry))
                  .add(
                      xHigh
                          .and(NIBBLE)
                          .or(tables)
                          .selectFrom(ByteVector.fromArray(BYTES, table, entry + 64)))
                  .reinterpretAsInts();
          both = both.add(entries);
          odd = odd.add(entries.lanewise(LSHR, 8).and(0x00FF00FF));
          column += 64;
        }
        IntVector even = both.sub(odd.lanewise(LSHL, 8));
        IntVector halves =
            firstOfPair.selectFrom(even, odd).add(secondOfPair.selectFrom(even, odd));
        IntVector plane =
            halves.add(otherHalf.selectFrom(halves)).lanewise(LSHR, shifts).and(0xFFFF);
        sums = sums.add(sums).add(plane);
      }
      FloatVector factors =
          FloatVector.fromMemorySegment(
              FLOATS, memory, column + CODES * Float.BYTES, LITTLE_ENDIAN);
      FloatVector.fromMemorySegment(FLOATS, memory, column, LITTLE_ENDIAN)
          .add(base)
          .sub(((FloatVector) sums.convert(I2F, 0)).mul(slope).add(offset).mul(factors))
          .intoArray(out, at);
    }
  }

  @Override
  public void weighRows(
      long[] planes, int words, MemorySegment memory, long[] offsets, int count, int[] sums) {
    Arrays.fill(sums, 0, count, 0);
    for (int word = 0; word < words; word += ROW_WORDS) {
      int at = word * WEIGHT_BITS;
      LongVector sign = LongVector.fromArray(LONGS, planes, at);
      LongVector p5 = LongVector.fromArray(LONGS, planes, at + ROW_WORDS);
      LongVector p4 = LongVector.fromArray(LONGS, planes, at + 2 * ROW_WORDS);
      LongVector p3 = LongVector.fromArray(LONGS, planes, at + 3 * ROW_WORDS);
      LongVector p2 = LongVector.fromArray(LONGS, planes, at + 4 * ROW_WORDS);
      LongVector p1 = LongVector.fromArray(LONGS, planes, at + 5 * ROW_WORDS);
      LongVector p0 = LongVector.fromArray(LONGS, planes, at + 6 * ROW_WORDS);
      for (int i = 0; i < count; i++) {
        long row = offsets[i] + (long) word * Long.BYTES;
        LongVector bits = LongVector.fromMemorySegment(LONGS, memory, row, LITTLE_ENDIAN);
        LongVector sum = bits.and(sign).lanewise(BIT_COUNT);
        sum = bits.and(p5).lanewise(BIT_COUNT).sub(sum.add(sum));
        sum = sum.add(sum).add(bits.and(p4).lanewise(BIT_COUNT));
        sum = sum.add(sum).add(bits.and(p3).lanewise(BIT_COUNT));
        sum = sum.add(sum).add(bits.and(p2).lanewise(BIT_COUNT));
        sum = sum.add(sum).add(bits.and(p1).lanewise(BIT_COUNT));
        sums[i] += (int) sum.add(sum).add(bits.and(p0).lanewise(BIT_COUNT)).reduceLanes(ADD);
      }
    }
  }

  @Override
  public int notAbove(float[] values, int count, float limit, int[] places) {
    IntVector lanes = IntVector.fromArray(INTS, LANES, 0);
    int found = 0;
    for (int start = 0, end = (count + CODES - 1) & -CODES; start != end; start += CODES) {
      IntVector own = lanes.add(start);
      VectorMask<Integer> within =
          own.lt(count)
              .andNot(FloatVector.fromArray(FLOATS, values, start).compare(GT, limit).cast(INTS));
      own.compress(within).intoArray(places, found);
      found += within.trueCount();
    }
    return found;
  }

  @Override
  public int countNotAbove(float[] values, int count, float limit) {
    int found = count;
    int whole = count & -CODES;
    for (int i = 0; i != whole; i += CODES) {
      found -= FloatVector.fromArray(FLOATS, values, i).compare(GT, limit).trueCount();
    }
    if (whole != count) {
      long above = FloatVector.fromArray(FLOATS, values, whole).compare(GT, limit).toLong();
      found -= Long.bitCount(above << (whole - count));
    }
    return found;
  }
}
