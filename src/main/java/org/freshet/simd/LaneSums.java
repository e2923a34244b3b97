package org.freshet.simd;

/** The end of a sum in the order that {@link Kernels#dot} defines. */
final class LaneSums {
  /** The lanes that are left after the first halving. */
  static final int HALF = Kernels.SUM_LANES / 2;

  private LaneSums() {}

  /** The dimensions that fill whole rounds of lanes. */
  static int whole(float[] vector) {
    return vector.length & -Kernels.SUM_LANES;
  }

  static float finishDot(float[] half, float[] a, float[] b) {
    float sum = fold(half);
    for (int i = whole(a); i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  static float finishSquareDistance(float[] half, float[] a, float[] b) {
    float sum = fold(half);
    for (int i = whole(a); i < a.length; i++) {
      float difference = a[i] - b[i];
      sum += difference * difference;
    }
    return sum;
  }

  private static float fold(float[] half) {
    return (quarter(half, 0) + quarter(half, 2)) + (quarter(half, 1) + quarter(half, 3));
  }

  private static float quarter(float[] half, int lane) {
    return (half[lane] + half[lane + 8]) + (half[lane + 4] + half[lane + 12]);
  }
}
