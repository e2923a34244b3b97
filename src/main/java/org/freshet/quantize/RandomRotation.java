package org.freshet.quantize;

import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.lucene.util.packed.PackedInts;
import org.freshet.Internal;
import org.freshet.simd.SignKernels;

/**
 * The rotation that sign codes are taken after. It spreads any direction evenly over the
 * dimensions, and depends on nothing but their number, so it is part of the file format. For one
 * thread.
 *
 * <p>Each step flips signs in the first half of a vector, turns the second half round by a power of
 * two, and replaces the halves by their sum and difference. After every power has had its turn,
 * each dimension has met all others. More steps even out how often.
 */
@Internal
public final class RandomRotation {
  private static final SignKernels KERNELS = SignKernels.best();

  /**
   * Less one where that makes the number of steps even, and so the scale a power of two. With much
   * fewer, a vector of one or two dimensions is turned into only a handful of distinct values, and
   * errors that are taken for independent add up.
   */
  private static final int EXTRA_STEPS = 13;

  private static final int EXTRA_STEPS_OF_VERSION_1 = 5;

  /** For each padded size that is in use, the signs of each step. */
  private static final Map<Integer, float[][]> SIGNS = new ConcurrentHashMap<>();

  private final int padded;
  private final int steps;
  private final float[][] signs;

  /** Half as long again as a vector, for the part that is turned round. */
  private final float[] first;

  private final float[] second;

  private final float[] result;

  /** A rotation for vectors of so many dimensions. */
  public RandomRotation(int dims) {
    this(dims, EXTRA_STEPS);
  }

  private RandomRotation(int dims, int extraSteps) {
    this.padded = padded(dims);
    this.steps = (powers(padded) + extraSteps) & -2;
    this.signs = SIGNS.computeIfAbsent(padded, RandomRotation::drawSigns);
    this.first = new float[padded * 3 / 2];
    this.second = new float[first.length];
    this.result = new float[padded];
  }

  /** The rotation of format version 1. */
  public static RandomRotation ofVersion1(int dims) {
    return new RandomRotation(dims, EXTRA_STEPS_OF_VERSION_1);
  }

  /** How many dimensions a rotated vector has. */
  public static int padded(int dims) {
    return Math.max(64, Math.ceilDiv(dims, 32) * 32);
  }

  /** How many powers of two are below half of the dimensions. */
  private static int powers(int padded) {
    return PackedInts.bitsRequired(padded / 2 - 1);
  }

  private static float[][] drawSigns(int padded) {
    // Java specifies this generator's numbers.
    Random random = new Random(padded);
    float[][] signs = new float[(powers(padded) + EXTRA_STEPS) & -2][padded / 2];
    for (float[] step : signs) {
      for (int i = 0; i < step.length; i++) {
        step[i] = random.nextBoolean() ? 1 : -1;
      }
    }
    return signs;
  }

  /** Rotates {@code vector - origin}. The next call overwrites the result. */
  public float[] apply(float[] vector, float[] origin) {
    apply(vector, origin, result);
    return result;
  }

  /** The same into an array of the {@link #padded} length. */
  public void apply(float[] vector, float[] origin, float[] rotated) {
    // Every two steps double the length.
    float scale = 1f / (1 << (steps / 2));
    float[] in = first;
    for (int i = 0; i < vector.length; i++) {
      in[i] = (vector[i] - origin[i]) * scale;
    }
    Arrays.fill(in, vector.length, padded, 0);
    float[] out = second;
    int powers = powers(padded);
    for (int step = 0; step < steps; step++) {
      int shift = 1 << (step % powers);
      System.arraycopy(in, padded / 2, in, padded, shift);
      KERNELS.butterflies(in, shift, signs[step], step == steps - 1 ? rotated : out);
      float[] done = out;
      out = in;
      in = done;
    }
  }
}
