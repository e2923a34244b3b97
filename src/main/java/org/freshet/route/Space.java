package org.freshet.route;

import org.freshet.Internal;

/** How vectors are compared, and so what a similarity is. */
@Internal
public enum Space {
  /** By their Euclidean distance. */
  DISTANCE(0),
  /** By their cosine. */
  ANGLE(1),
  /**
   * By their inner product. They are placed by direction alone, and a long enough one is the best
   * match in any direction. Nothing bounds the lengths of those to come, so no part is ruled out.
   */
  INNER_PRODUCT(2);

  /** What stands for it in a stored router. */
  final int code;

  Space(int code) {
    this.code = code;
  }

  /** The point that stands for a vector among the leaves, which may be the vector; or null. */
  float[] pointOf(float[] vector) {
    double length = length(vector);
    if (!Double.isFinite(length) || (length == 0 && this != DISTANCE)) {
      return null;
    } else if (this == DISTANCE) {
      return vector;
    }
    float[] unit = new float[vector.length];
    for (int i = 0; i < unit.length; i++) {
      unit[i] = (float) (vector[i] / length);
    }
    return unit;
  }

  static double length(float[] vector) {
    // A sum of floats would overflow or vanish for lengths that a field takes.
    double sum = 0;
    for (float number : vector) {
      sum += (double) number * number;
    }
    return Math.sqrt(sum);
  }
}
