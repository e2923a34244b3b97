package org.freshet.simd;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The kernels for sign codes in plain Java. */
final class ScalarSignKernels implements SignKernels {
  private static final ValueLayout.OfFloat FLOAT =
      ValueLayout.JAVA_FLOAT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  @Override
  public String description() {
    return "scalar";
  }

  @Override
  public void butterflies(float[] in, int shift, float[] signs, float[] out) {
    int half = signs.length;
    for (int i = 0; i < half; i++) {
      float a = in[i] * signs[i];
      float b = in[half + shift + i];
      out[i] = a + b;
      out[half + i] = a - b;
    }
  }

  @Override
  public float greatestGroup(float[] values, int groups) {
    float greatest = 0;
    for (int g = 0; g < groups; g++) {
      float first = Math.abs(values[g]) + Math.abs(values[groups + g]);
      float second = Math.abs(values[2 * groups + g]) + Math.abs(values[3 * groups + g]);
      greatest = Math.max(greatest, first + second);
    }
    return greatest;
  }

  @Override
  public void roundGroups(float[] values, float scale, int[] weights) {
    for (int g = 0; g < weights.length; g++) {
      weights[g] = 0;
      for (int bit = 0; bit < 4; bit++) {
        weights[g] |=
            ((int) Math.rint(values[bit * weights.length + g] * scale) & 0xFF) << (8 * bit);
      }
    }
  }

  @Override
  public void unpackGroups(int[] levels, int at, int top, float step, float[] values) {
    int groups = values.length / 4;
    for (int bit = 0; bit < 4; bit++) {
      for (int g = 0; g < groups; g++) {
        values[bit * groups + g] =
            (2 * ((levels[at + g] >>> (Byte.SIZE * bit)) & 0xFF) - top) * step;
      }
    }
  }

  @Override
  public void signs(float[] values, float[] centre, float[] other, int[] groups, float[] sums) {
    Arrays.fill(sums, 0, 32, 0);
    for (int g = 0; g < groups.length; g++) {
      groups[g] = 0;
      for (int bit = 0, dim = g; bit < 4; bit++, dim += groups.length) {
        float rest = values[dim] - centre[dim];
        boolean positive = Float.floatToRawIntBits(rest) >= 0;
        groups[g] |= positive ? 1 << bit : 0;
        sums[g % 8] += rest * rest;
        sums[8 + g % 8] += Math.abs(rest);
        sums[16 + g % 8] += positive ? centre[dim] : -centre[dim];
        sums[24 + g % 8] += positive ? other[dim] : -other[dim];
      }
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
    for (int i = 0; i < blocks * CODES; i++) {
      int code = i % CODES;
      long plane = start + (long) (i / CODES) * stride;
      int sum = 0;
      for (int p = 0; p < planes; p++, plane += planeBytes) {
        sum *= 2;
        for (int column = 0; column < planeBytes; column += CODES) {
          int bits = memory.get(ValueLayout.JAVA_BYTE, plane + column + 4L * (code % 4) + code / 4);
          int low = column + (column & -64);
          sum += table[low + (bits & 0xF)] + table[low + 64 + ((bits >> 4) & 0xF)];
        }
      }
      float term = memory.get(FLOAT, plane + (long) code * Float.BYTES);
      float factor = memory.get(FLOAT, plane + (long) (CODES + code) * Float.BYTES);
      out[at + i] = (base + term) - factor * (slope * sum + offset);
    }
  }

  @Override
  public int notAbove(float[] values, int count, float limit, int[] places) {
    int found = 0;
    for (int i = 0; i < count; i++) {
      if (!(values[i] > limit)) {
        places[found++] = i;
      }
    }
    return found;
  }

  @Override
  public int countNotAbove(float[] values, int count, float limit) {
    int found = 0;
    for (int i = 0; i < count; i++) {
      found += values[i] > limit ? 0 : 1;
    }
    return found;
  }
}
