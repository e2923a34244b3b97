package org.freshet.simd;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.apache.lucene.util.BitUtil;

/** The kernels in plain Java: the fall-back, and the reference for the others. */
final class ScalarKernels implements Kernels {
  private static final ValueLayout.OfInt WORD =
      ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  private final String reason;

  ScalarKernels(String reason) {
    this.reason = reason;
  }

  @Override
  public String description() {
    return "scalar: " + reason;
  }

  @Override
  public float maxMagnitude(float[] slots) {
    float max = 0;
    for (float slot : slots) {
      max = Math.max(max, Math.abs(slot));
    }
    return max;
  }

  /** Each int holds the weights of a word's nibbles {@code n} (low half) and {@code n + 4}. */
  @Override
  public int pack(float[] slots, float scale, int[] weights) {
    int sum = 0;
    for (int i = 0; i < weights.length; i++) {
      int slot = i / BLOCK_WEIGHTS * BLOCK_SLOTS + i % BLOCK_WEIGHTS;
      int low = (int) Math.rint(slots[slot] * scale);
      int high = (int) Math.rint(slots[slot + BLOCK_WEIGHTS] * scale);
      weights[i] = (high << 16) | (low & 0xFFFF);
      sum += low + high;
    }
    return sum;
  }

  @Override
  public void dots(
      int[] weights, MemorySegment codes, long[] offsets, long shift, int count, int[] dots) {
    for (int i = 0; i < count; i++) {
      dots[i] = dot(weights, codes, offsets[i] + shift);
    }
  }

  private static int dot(int[] weights, MemorySegment codes, long offset) {
    int dot = 0;
    for (int block = 0; block < weights.length / BLOCK_WEIGHTS; block++) {
      for (int w = 0; w < BLOCK_WORDS; w++) {
        int word = word(codes, offset, block, w);
        for (int nibble = 0; nibble < 4; nibble++, word >>>= 4) {
          int pair = weights[block * BLOCK_WEIGHTS + nibble * BLOCK_WORDS + w];
          dot += (short) pair * (word & 0xF) + (pair >> 16) * ((word >>> 16) & 0xF);
        }
      }
    }
    return dot;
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
    for (int block = 0; block < blocks; block++) {
      for (int w = 0; w < BLOCK_WORDS; w++) {
        int lows = word(codes, low, block, w);
        int highs = high == NO_PLANE ? 0 : word(codes, high, block, w);
        for (int nibble = 0; nibble < 8; nibble++, lows >>>= 4, highs >>>= 4) {
          int slot = block * BLOCK_SLOTS + nibble * BLOCK_WORDS + w;
          out[slot] = (addend[slot] + base) + step * (((highs & 0xF) << 4) | (lows & 0xF));
        }
      }
    }
  }

  @Override
  public void wordDistances(float[] point, int from, int to, float[] words, float[] table, int at) {
    Arrays.fill(table, at, at + WORDS, 0);
    for (int dim = from; dim < to; dim++) {
      for (int word = 0; word < WORDS; word++) {
        float difference = words[dim * WORDS + word] - point[dim];
        table[at + word] += difference * difference;
      }
    }
  }

  @Override
  public int leastAt(float[] values) {
    int least = 0;
    for (int i = 1; i < values.length; i++) {
      least = values[i] < values[least] ? i : least;
    }
    return least;
  }

  @Override
  public void sumRows(float[] table, MemorySegment codes, long offset, int length, float[] sums) {
    Arrays.fill(sums, 0);
    for (int i = 0; i < length; i++) {
      int row = (i * WORDS + (codes.get(ValueLayout.JAVA_BYTE, offset + i) & 0xFF)) * ROW;
      for (int j = 0; j < ROW; j++) {
        sums[j] += table[row + j];
      }
    }
  }

  @Override
  public float dot(float[] a, float[] b) {
    float[] lanes = new float[SUM_LANES];
    for (int i = 0; i < LaneSums.whole(a); i++) {
      lanes[i % SUM_LANES] += a[i] * b[i];
    }
    return LaneSums.finishDot(halved(lanes), a, b);
  }

  @Override
  public float squareDistance(float[] a, float[] b) {
    float[] lanes = new float[SUM_LANES];
    for (int i = 0; i < LaneSums.whole(a); i++) {
      float difference = a[i] - b[i];
      lanes[i % SUM_LANES] += difference * difference;
    }
    return LaneSums.finishSquareDistance(halved(lanes), a, b);
  }

  private static float[] halved(float[] lanes) {
    for (int i = 0; i < LaneSums.HALF; i++) {
      lanes[i] += lanes[i + LaneSums.HALF];
    }
    return lanes;
  }

  private static int word(MemorySegment codes, long plane, int block, int word) {
    return codes.get(WORD, plane + (long) block * BLOCK_BYTES + (long) word * Integer.BYTES);
  }

  @Override
  public void encode(int[] codes, int shift, int blocks, byte[] plane, int at) {
    for (int word = 0; word < blocks * BLOCK_WORDS; word++) {
      int first = word / BLOCK_WORDS * BLOCK_SLOTS + word % BLOCK_WORDS;
      int nibbles = 0;
      for (int n = 0; n < 8; n++) {
        nibbles |= ((codes[first + n * BLOCK_WORDS] >>> shift) & 0xF) << (4 * n);
      }
      BitUtil.VH_LE_INT.set(plane, at + word * Integer.BYTES, nibbles);
    }
  }

  @Override
  public float least(float[] values, int sign) {
    return leastFrom(0, values, sign);
  }

  static float leastFrom(int start, float[] values, int sign) {
    float least = Float.POSITIVE_INFINITY;
    for (int i = start; i < values.length; i++) {
      least = Math.min(least, sign * values[i]);
    }
    return least;
  }

  @Override
  public void round(
      float[] rest, float lower, float step, int maxCode, int[] codes, float[] coded) {
    roundFrom(0, rest, lower, step, maxCode, codes, coded);
  }

  static void roundFrom(
      int start, float[] rest, float lower, float step, int maxCode, int[] codes, float[] coded) {
    for (int i = start; i < rest.length; i++) {
      // A step of 0 gives NaN here, which the cast turns into code 0.
      codes[i] = Math.clamp((int) ((rest[i] - lower) / step + 0.5f), 0, maxCode);
      coded[i] = lower + step * codes[i];
      rest[i] -= coded[i];
    }
  }
}
