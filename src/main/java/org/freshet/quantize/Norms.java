package org.freshet.quantize;

import org.apache.lucene.util.VectorUtil;

/** Lengths of vectors, right also where their squares leave the range of a float. */
public final class Norms {
  private Norms() {}

  /** The Euclidean length. */
  public static double of(float[] vector) {
    float squared = VectorUtil.dotProduct(vector, vector);
    if (squared > 1e-30f && squared < Float.POSITIVE_INFINITY) {
      return Math.sqrt(squared);
    }
    double exact = 0;
    for (float component : vector) {
      exact += (double) component * component;
    }
    return Math.sqrt(exact);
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
