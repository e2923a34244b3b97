package org.freshet.simd;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/** Looks up 64 bytes at once, in the tables of four groups. It takes AVX-512 VBMI to be fast. */
final class WideSignKernels extends PanamaSignKernels {
  private static final VectorSpecies<Byte> BYTES = ByteVector.SPECIES_512;
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_512;
  private static final VectorSpecies<Float> QUAD = FloatVector.SPECIES_128;

  /** Where in a register the table of each byte's group starts. */
  private static final int[] TABLES = new int[INTS.length()];

  static {
    Arrays.setAll(TABLES, lane -> lane / 4 * 0x10101010);
  }

  @Override
  public String description() {
    return "512 bits";
  }

  @Override
  void sumPlane(
      byte[] table, MemorySegment memory, long plane, boolean carries, float[] out, int at) {
    IntVector tables = IntVector.fromArray(INTS, TABLES, 0);
    // Pairs of 16-bit sums, which each take a quarter of the groups and so never carry.
    IntVector even = IntVector.zero(INTS);
    IntVector odd = even;
    long column = plane;
    for (int entry = 0; entry != table.length; entry += 128, column += 64) {
      IntVector bits = IntVector.fromMemorySegment(INTS, memory, column, LITTLE_ENDIAN);
      ByteVector low = bits.and(0x0F0F0F0F).or(tables).reinterpretAsBytes();
      ByteVector high = bits.lanewise(LSHR, 4).and(0x0F0F0F0F).or(tables).reinterpretAsBytes();
      IntVector sums =
          low.selectFrom(ByteVector.fromArray(BYTES, table, entry))
              .add(high.selectFrom(ByteVector.fromArray(BYTES, table, entry + 64)))
              .reinterpretAsInts();
      even = even.add(sums);
      odd = odd.add(sums.lanewise(LSHR, 8).and(0x00FF00FF));
    }
    // Quarters of a register are best taken apart through memory.
    int spare = at + CODES;
    even.sub(odd.lanewise(LSHL, 8)).reinterpretAsFloats().intoArray(out, spare);
    odd.reinterpretAsFloats().intoArray(out, spare + CODES);
    addQuarters(out, spare, carries, at);
    addQuarters(out, spare + CODES, carries, at + 4);
  }

  private static void addQuarters(float[] out, int from, boolean carries, int at) {
    IntVector pairs =
        FloatVector.fromArray(QUAD, out, from)
            .reinterpretAsInts()
            .add(FloatVector.fromArray(QUAD, out, from + 4).reinterpretAsInts())
            .add(FloatVector.fromArray(QUAD, out, from + 8).reinterpretAsInts())
            .add(FloatVector.fromArray(QUAD, out, from + 12).reinterpretAsInts());
    FloatVector lower = (FloatVector) pairs.and(0xFFFF).convert(I2F, 0);
    FloatVector upper = (FloatVector) pairs.lanewise(LSHR, 16).convert(I2F, 0);
    if (carries) {
      FloatVector.fromArray(QUAD, out, at).mul(2).add(lower).intoArray(out, at);
      FloatVector.fromArray(QUAD, out, at + 8).mul(2).add(upper).intoArray(out, at + 8);
    } else {
      lower.intoArray(out, at);
      upper.intoArray(out, at + 8);
    }
  }
}
