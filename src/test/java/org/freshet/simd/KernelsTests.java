package org.freshet.simd;

import static org.freshet.simd.Kernels.BLOCK_BYTES;
import static org.freshet.simd.Kernels.BLOCK_SLOTS;
import static org.freshet.simd.Kernels.BLOCK_WEIGHTS;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Generated;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** Holds the scalar kernels and those of every width to the definitions in {@link Kernels}. */
public class KernelsTests extends LuceneTestCase {
  /** Either side of each point where the sums are widened, and the largest vectors. */
  private static final int[] BLOCK_COUNTS = {1, 2, 3, 4, 5, 7, 8, 9, 31, 32};

  private static List<Kernels> all;

  @BeforeClass
  public static void loadEveryWidth() throws Exception {
    all = new ArrayList<>();
    for (int bits : new int[] {0, 128, 256, 512}) {
      all.add(IsolatedKernels.withBits(Kernels.class, bits));
    }
  }

  @AfterClass
  public static void release() {
    all = null;
  }

  public void testEachWidthIsTheOneAskedForAndScalarSaysWhy() {
    assertEquals(
        List.of(
            "scalar: the system property freshet.vector_bits is below 128",
            "Vector API, 128 bits",
            "Vector API, 256 bits",
            "Vector API, 512 bits"),
        all.stream().map(Kernels::description).toList());
  }

  public void testDotsOfRandomCodes() {
    for (int blocks : BLOCK_COUNTS) {
      float[] slots = new float[blocks * BLOCK_SLOTS];
      for (int i = 0; i < slots.length; i++) {
        // Halves too, which must round to even everywhere.
        slots[i] = random().nextBoolean() ? random().nextInt(-254, 255) / 2f : random().nextFloat();
      }
      assertDots(slots, randomBytes(3 * blocks * BLOCK_BYTES));
    }
  }

  public void testDotsOfExtremeValuesDoNotOverflow() {
    for (int blocks : BLOCK_COUNTS) {
      for (int weight : new int[] {Kernels.MAX_WEIGHT, -Kernels.MAX_WEIGHT, 0}) {
        for (int pattern : new int[] {0xFF, 0x00, 0xF0, 0x0F}) {
          float[] slots = new float[blocks * BLOCK_SLOTS];
          Arrays.fill(slots, weight);
          byte[] codes = new byte[2 * blocks * BLOCK_BYTES];
          Arrays.fill(codes, (byte) pattern);
          assertDots(slots, codes);
          for (int i = 0; i < slots.length; i++) {
            slots[i] *= i / 16 % 2 == 0 ? 1 : -1;
          }
          assertDots(slots, codes);
        }
      }
    }
  }

  public void testMaxMagnitude() {
    for (float largest : new float[] {Float.MAX_VALUE, 1, Float.MIN_VALUE, 0}) {
      float[] slots = new float[random().nextInt(1, 33) * BLOCK_SLOTS];
      for (int i = 0; i < slots.length; i++) {
        slots[i] = largest * random().nextFloat(-0.4f, 0.4f);
      }
      slots[random().nextInt(slots.length)] = random().nextBoolean() ? largest : -largest;
      for (Kernels kernels : all) {
        assertEquals(kernels.description(), largest, kernels.maxMagnitude(slots), 0);
      }
    }
  }

  public void testEncode() {
    for (int blocks : BLOCK_COUNTS) {
      int[] codes = random().ints((long) blocks * BLOCK_SLOTS, 0, 256).toArray();
      int shift = 4 * random().nextInt(2);
      for (Kernels kernels : all) {
        byte[] plane = new byte[3 + blocks * BLOCK_BYTES];
        kernels.encode(codes, shift, blocks, plane, 3);
        for (int slot = 0; slot < codes.length; slot++) {
          assertEquals(kernels.description(), (codes[slot] >> shift) & 0xF, nibble(plane, 3, slot));
        }
      }
    }
  }

  public void testRoundingToAGridBetweenTheLeastAndTheGreatest() {
    for (float size : new float[] {1, 0, 1e-38f, 1e30f}) {
      float[] values =
          Generated.scaled(Generated.gaussian(random(), random().nextInt(1, 100)), size);
      float[] sorted = values.clone();
      Arrays.sort(sorted);
      float lower = sorted[0];
      float step = (sorted[sorted.length - 1] - lower) / 15;
      for (Kernels kernels : all) {
        assertEquals(lower, kernels.least(values, 1), 0);
        assertEquals(sorted[sorted.length - 1], -kernels.least(values, -1), 0);
        float[] rest = values.clone();
        int[] codes = new int[rest.length];
        float[] coded = new float[rest.length];
        kernels.round(rest, lower, step, 15, codes, coded);
        for (int i = 0; i < rest.length; i++) {
          assertEquals(
              kernels.description(),
              Math.min(15, (int) ((values[i] - lower) / step + 0.5f)),
              codes[i]);
          assertEquals(lower + step * codes[i], coded[i], 0);
          assertEquals(values[i] - coded[i], rest[i], 0);
        }
      }
    }
  }

  public void testDecode() {
    for (int blocks : BLOCK_COUNTS) {
      byte[] codes = randomBytes(2 * blocks * BLOCK_BYTES + 3);
      for (float size : new float[] {1, 1e-38f, 1e30f}) {
        for (long high : new long[] {Kernels.NO_PLANE, blocks * BLOCK_BYTES + 3}) {
          float base = size * random().nextFloat(-1, 1);
          float step = size * random().nextFloat();
          // One more than the blocks hold, which must be left alone.
          float[] addend = new float[blocks * BLOCK_SLOTS + 1];
          float[] expected = new float[addend.length];
          for (int slot = 0; slot < addend.length - 1; slot++) {
            addend[slot] = size * random().nextFloat(-1, 1);
            int code = nibble(codes, 1, slot) + (high < 0 ? 0 : 16 * nibble(codes, high, slot));
            expected[slot] = (addend[slot] + base) + step * code;
          }
          for (Kernels kernels : all) {
            float[] out = addend.clone();
            kernels.decode(MemorySegment.ofArray(codes), 1, high, blocks, base, step, out, out);
            assertArrayEquals(kernels.description(), expected, out, 0);
          }
        }
      }
    }
  }

  private static void assertDots(float[] slots, byte[] codes) {
    int count = random().nextInt(1, 10);
    int shift = random().nextInt(4);
    long[] offsets = new long[count];
    int[] expected = new int[count + 1];
    int expectedSum = 0;
    for (float slot : slots) {
      expectedSum += (int) Math.rint(slot);
    }
    for (int i = 0; i < count; i++) {
      offsets[i] = random().nextInt(codes.length - slots.length / 2 - shift + 1);
      for (int slot = 0; slot < slots.length; slot++) {
        expected[i] += (int) Math.rint(slots[slot]) * nibble(codes, offsets[i] + shift, slot);
      }
    }
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment onHeap = MemorySegment.ofArray(codes);
      MemorySegment memory =
          random().nextBoolean() ? onHeap : arena.allocate(codes.length).copyFrom(onHeap);
      for (Kernels kernels : all) {
        int[] weights = new int[slots.length / BLOCK_SLOTS * BLOCK_WEIGHTS];
        assertEquals(kernels.description(), expectedSum, kernels.pack(slots, 1, weights));
        int[] dots = new int[count + 1];
        kernels.dots(weights, memory, offsets, shift, count, dots);
        assertArrayEquals(kernels.description(), expected, dots);
      }
    }
  }

  private static int nibble(byte[] codes, long plane, int slot) {
    int word = slot % 16;
    int nibble = slot % BLOCK_SLOTS / 16;
    int at = (int) plane + slot / BLOCK_SLOTS * BLOCK_BYTES + word * 4 + nibble / 2;
    return (codes[at] >> (nibble % 2 * 4)) & 0xF;
  }

  private static byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    random().nextBytes(bytes);
    return bytes;
  }

  public void testProductQuantizationKernelsAgreeToTheBit() {
    int dims = random().nextInt(1, 20);
    int from = random().nextInt(dims);
    float[] point = Generated.gaussian(random(), dims);
    float[] words = Generated.gaussian(random(), dims * Kernels.WORDS);
    float[] expected = new float[Kernels.WORDS];
    for (int word = 0; word < expected.length; word++) {
      for (int dim = from; dim < dims; dim++) {
        float difference = words[dim * Kernels.WORDS + word] - point[dim];
        expected[word] += difference * difference;
      }
    }
    byte[] code = randomBytes(3);
    float[] rows = Generated.gaussian(random(), 2 * Kernels.WORDS * Kernels.ROW);
    for (Kernels kernels : all) {
      float[] table = new float[Kernels.WORDS + 5];
      kernels.wordDistances(point, from, dims, words, table, 5);
      assertArrayEquals(expected, Arrays.copyOfRange(table, 5, table.length), 0);

      float[] tied = expected.clone();
      int first = random().nextInt(tied.length);
      tied[first] = 0;
      tied[random().nextInt(first, tied.length)] = 0;
      assertEquals(first, kernels.leastAt(tied));

      float[] sums = new float[Kernels.ROW];
      kernels.sumRows(rows, MemorySegment.ofArray(code), 1, 2, sums);
      for (int j = 0; j < sums.length; j++) {
        float sum =
            rows[(code[1] & 0xFF) * Kernels.ROW + j]
                + rows[(Kernels.WORDS + (code[2] & 0xFF)) * Kernels.ROW + j];
        assertEquals(sum, sums[j], 0);
      }
    }
  }

  public void testSumsOfFloatsAgreeToTheBitAndWithDoubles() {
    for (int round = 0; round < 200; round++) {
      int dims = random().nextInt(1, random().nextBoolean() ? 70 : 1100);
      float[] a = Generated.gaussian(random(), dims);
      float[] b = Generated.gaussian(random(), dims);
      double dot = 0;
      double distance = 0;
      for (int i = 0; i < dims; i++) {
        dot += (double) a[i] * b[i];
        distance += Math.pow((double) a[i] - b[i], 2);
      }
      assertEquals(dot, all.getFirst().dot(a, b), 1e-6 * dims);
      assertEquals(distance, all.getFirst().squareDistance(a, b), 1e-5 * distance);
      for (Kernels kernels : all) {
        assertEquals(all.getFirst().dot(a, b), kernels.dot(a, b), 0);
        assertEquals(all.getFirst().squareDistance(a, b), kernels.squareDistance(a, b), 0);
      }
    }
  }
}
