package org.freshet.simd;

import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.simd.SignKernels.CODES;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.Constants;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/**
 * Holds the kernels of every width to the definitions in {@link SignKernels}, and to each other.
 */
public class SignKernelsTests extends LuceneTestCase {
  private static final int[] DIMS = {64, 96, 128, 384, 800, 4096};

  private static List<SignKernels> all;

  @BeforeClass
  public static void loadEveryWidth() throws Exception {
    all = new ArrayList<>();
    for (int bits : new int[] {0, 128, 256, 512}) {
      all.add(IsolatedKernels.withBits(SignKernels.class, bits));
    }
  }

  @AfterClass
  public static void release() {
    all = null;
  }

  public void testOnlyTheWidestRegistersGetWideLookUps() {
    assertEquals(
        List.of("scalar", "128 bits", "128 bits", "512 bits"),
        all.stream().map(SignKernels::description).toList());
  }

  public void testFeaturesOfTheProcessorAreFoundByTheirWholeNames() {
    assumeTrue("x86 has SSE2", Constants.IS_HOTSPOT_VM && Constants.OS_ARCH.equals("amd64"));
    assertTrue(KernelChoice.processorHas("sse2"));
    assertFalse(KernelChoice.processorHas("se2"));
  }

  public void testLevelsAreUnpackedAroundZero() {
    for (int dims : DIMS) {
      int[] levels = new int[3 + dims / 4];
      float[] expected = new float[dims];
      for (int dim = 0; dim < dims; dim++) {
        int level = random().nextInt(256);
        levels[3 + dim % (dims / 4)] |= level << (Byte.SIZE * (dim / (dims / 4)));
        expected[dim] = (2 * level - 255) * 0.37f;
      }
      for (SignKernels kernels : all) {
        float[] values = new float[dims];
        kernels.unpackGroups(levels, 3, 255, 0.37f, values);
        assertArrayEquals(kernels.description(), expected, values, 0);
      }
    }
  }

  public void testRowsGetTheSumOfTheWeightsOfTheirBits() {
    int group = SignKernels.ROW_WORDS;
    for (int words : new int[] {1, 5, 8, 13, 64}) {
      int[] weights = random().ints(Long.SIZE * words, -64, 64).toArray();
      long[] planes = new long[Math.ceilDiv(words, group) * group * SignKernels.WEIGHT_BITS];
      for (int dim = 0; dim < weights.length; dim++) {
        int word = dim / Long.SIZE;
        for (int plane = 0; plane < SignKernels.WEIGHT_BITS; plane++) {
          long bit = (weights[dim] >> (SignKernels.WEIGHT_BITS - 1 - plane)) & 1;
          planes[(word / group * SignKernels.WEIGHT_BITS + plane) * group + word % group] |=
              bit << dim;
        }
      }
      byte[] bytes = new byte[2000];
      random().nextBytes(bytes);
      long[] offsets = random().longs(random().nextInt(1, 40), 0, 1000).toArray();
      int[] expected = new int[offsets.length];
      for (int i = 0; i < offsets.length; i++) {
        for (int dim = 0; dim < weights.length; dim++) {
          expected[i] += weights[dim] * ((bytes[(int) offsets[i] + dim / 8] >> (dim % 8)) & 1);
        }
      }
      for (SignKernels kernels : all) {
        int[] sums = new int[64];
        kernels.weighRows(
            planes, words, MemorySegment.ofArray(bytes), offsets, offsets.length, sums);
        assertArrayEquals(kernels.description(), expected, Arrays.copyOf(sums, offsets.length));
      }
    }
  }

  public void testEstimatesFromRandomAndFromFullTables() {
    for (int dims : DIMS) {
      byte[] table = new byte[4 * dims];
      for (int i = 0; i < table.length; i++) {
        table[i] = (byte) random().nextInt(SignKernels.MAX_ENTRY + 1);
      }
      assertEstimates(table, random().nextInt(1, 5));
      Arrays.fill(table, (byte) SignKernels.MAX_ENTRY);
      assertEstimates(table, 4);
    }
  }

  private static void assertEstimates(byte[] table, int planes) {
    int groups = table.length / 16;
    int blocks = random().nextInt(1, 4);
    int terms = planes * 8 * groups;
    int stride = terms + 3 * 64;
    byte[] bytes = new byte[5 + blocks * stride];
    random().nextBytes(bytes);
    float[] expected = new float[blocks * CODES];
    for (int i = 0; i < expected.length; i++) {
      int block = 5 + i / CODES * stride;
      int code = i % CODES;
      int sum = 0;
      for (int plane = 0; plane < planes; plane++) {
        for (int g = 0; g < groups; g++) {
          int pair =
              bytes[
                  block + plane * 8 * groups + g / 8 * 64 + g % 4 * 16 + 4 * (code % 4) + code / 4];
          sum += table[16 * g + ((pair >> (g & 4)) & 0xF)] << (planes - 1 - plane);
        }
      }
      float term = random().nextFloat();
      float factor = random().nextFloat();
      BitUtil.VH_LE_FLOAT.set(bytes, block + terms + 4 * code, term);
      BitUtil.VH_LE_FLOAT.set(bytes, block + terms + 4 * (CODES + code), factor);
      expected[i] = (0.7f + term) - factor * (0.3f * sum + -11.1f);
    }
    for (SignKernels kernels : all) {
      float[] out = new float[3 + expected.length + 1];
      Arrays.fill(out, Float.NaN);
      kernels.estimate(
          table,
          MemorySegment.ofArray(bytes),
          5,
          stride,
          planes,
          blocks,
          0.3f,
          -11.1f,
          0.7f,
          out,
          3);
      assertArrayEquals(
          kernels.description(), expected, Arrays.copyOfRange(out, 3, 3 + expected.length), 0);
      assertTrue(Float.isNaN(out[2]) && Float.isNaN(out[out.length - 1]));
    }
  }

  public void testButterflies() {
    for (int dims : DIMS) {
      int half = dims / 2;
      int shift = random().nextInt(half);
      float[] in = gaussian(random(), dims + shift);
      float[] signs = gaussian(random(), half);
      float[] expected = new float[dims];
      for (int i = 0; i < dims; i++) {
        expected[i] =
            in[i % half] * signs[i % half] + (i < half ? 1 : -1) * in[half + shift + i % half];
      }
      for (SignKernels kernels : all) {
        float[] out = new float[dims];
        kernels.butterflies(in, shift, signs, out);
        assertArrayEquals(kernels.description(), expected, out, 0);
      }
    }
  }

  public void testGroupsAreMeasuredAndRoundedToEven() {
    for (int dims : DIMS) {
      int groups = dims / 4;
      float[] values = new float[dims];
      float[] sums = new float[groups];
      int[] expected = new int[groups];
      float greatest = 0;
      for (int dim = 0; dim < dims; dim++) {
        values[dim] = random().nextInt(-240, 241) / 8f;
        sums[dim % groups] += Math.abs(values[dim]);
        greatest = Math.max(greatest, sums[dim % groups]);
        expected[dim % groups] |= ((int) Math.rint(2 * values[dim]) & 0xFF) << (dim / groups * 8);
      }
      for (SignKernels kernels : all) {
        assertEquals(kernels.description(), greatest, kernels.greatestGroup(values, groups), 0);
        int[] weights = new int[groups];
        kernels.roundGroups(values, 2, weights);
        assertArrayEquals(kernels.description(), expected, weights);
      }
    }
  }

  public void testSignsAndTheirSums() {
    for (int dims : DIMS) {
      float[] values = gaussian(random(), dims);
      float[] centre = gaussian(random(), dims);
      float[] other = gaussian(random(), dims);
      int[] bits = new int[dims / 4];
      float[] expected = new float[32];
      for (int dim = 0; dim < dims; dim++) {
        float rest = values[dim] - centre[dim];
        float[] parts = {Math.abs(rest) * rest, rest, centre[dim], other[dim]};
        bits[dim % bits.length] |= rest < 0 ? 0 : 1 << (dim / bits.length);
        for (int row = 0; row < 4; row++) {
          expected[8 * row + dim % 8] += rest < 0 ? -parts[row] : parts[row];
        }
      }
      float[] first = null;
      for (SignKernels kernels : all) {
        int[] groups = new int[bits.length];
        float[] sums = gaussian(random(), 32);
        kernels.signs(values, centre, other, groups, sums);
        first = first == null ? sums : first;
        assertArrayEquals(kernels.description(), bits, groups);
        assertArrayEquals(kernels.description(), expected, sums, 0.01f);
        assertArrayEquals(kernels.description(), first, sums, 0);
      }
    }
  }

  public void testWhatIsNotAboveALimitIncludesNaN() {
    for (int count : new int[] {0, 1, 15, 16, 63, 64, 65, 200}) {
      float[] values = gaussian(random(), 224);
      values[random().nextInt(values.length)] = Float.NaN;
      values[random().nextInt(values.length)] = 0.5f;
      int[] expected = IntStream.range(0, count).filter(i -> !(values[i] > 0.5f)).toArray();
      for (SignKernels kernels : all) {
        int[] places = new int[SignKernels.room(count)];
        int found = kernels.notAbove(values, count, 0.5f, places);
        assertArrayEquals(kernels.description(), expected, Arrays.copyOf(places, found));
        assertEquals(kernels.description(), found, kernels.countNotAbove(values, count, 0.5f));
      }
    }
  }
}
