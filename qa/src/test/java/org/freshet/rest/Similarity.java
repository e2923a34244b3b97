package org.freshet.rest;

import java.util.Locale;

/** The similarities of a mapping, with their scores in double precision. */
enum Similarity {
  COSINE,
  L2_NORM,
  DOT_PRODUCT,
  MAX_INNER_PRODUCT;

  double score(float[] a, float[] b) {
    double dot = dot(a, b);
    return switch (this) {
      case COSINE -> (1 + dot / Math.sqrt(dot(a, a) * dot(b, b))) / 2;
      case L2_NORM -> 1 / (1 + dot(a, a) - 2 * dot + dot(b, b));
      case DOT_PRODUCT -> (1 + dot) / 2;
      case MAX_INNER_PRODUCT -> dot < 0 ? 1 / (1 - dot) : 1 + dot;
    };
  }

  static double dot(float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (double) a[i] * b[i];
    }
    return sum;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
