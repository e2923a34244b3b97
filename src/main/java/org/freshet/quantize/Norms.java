package org.freshet.quantize;

import org.freshet.Internal;

/** Lengths of vectors, right also where their squares leave the range of a float. */
@Internal
public final class Norms {
  private Norms() {}

  /** The Euclidean length. */
  public static double of(float[] vector) {
    // Two sums, because each addition waits for the one before it.
    double even = 0;
    double odd = vector.length % 2 == 0 ? 0 : square(vector[vector.length - 1]);
    for (int i = 1; i < vector.length; i += 2) {
      even += square(vector[i - 1]);
      odd += square(vector[i]);
    }
    return Math.sqrt(even + odd);
  }

  private static double square(double value) {
    return value * value;
  }

  /** Writes {@code vector} at unit length to {@code unit}, and returns its length. Zero stays. */
  public static double normalize(float[] vector, float[] unit) {
    double norm = of(vector);
    double scale = norm == 0 ? 0 : 1 / norm;
    for (int i = 0; i < vector.length; i++) {
      unit[i] = (float) (vector[i] * scale);
    }
    return norm;
  }
}
