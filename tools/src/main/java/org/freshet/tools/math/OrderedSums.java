package org.freshet.tools.math;

/**
 * Sums over vectors that give the same bits on every run and processor, for whatever must repeat.
 * Those of Lucene's {@code VectorUtil} are faster, but their order depends on the processor and on
 * whether the JIT has compiled them yet. These add in double precision, from first to last.
 */
public final class OrderedSums {
  /** A squared length this near 1 counts as 1, as it does in Lucene. */
  private static final double UNIT_TOLERANCE = 1e-4;

  private OrderedSums() {}

  /** The inner product. */
  public static double dot(float[] a, float[] b) {
    checkLengths(a, b);
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (double) a[i] * b[i];
    }
    return sum;
  }

  /** The square of the Euclidean distance. */
  public static double squaredDistance(float[] a, float[] b) {
    checkLengths(a, b);
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      double difference = (double) a[i] - b[i];
      sum += difference * difference;
    }
    return sum;
  }

  /** Scales a vector to unit length and returns it. A unit vector or a zero one stays as it is. */
  public static float[] normalize(float[] vector) {
    double squaredLength = dot(vector, vector);
    if (squaredLength > 0 && Math.abs(squaredLength - 1) > UNIT_TOLERANCE) {
      double length = Math.sqrt(squaredLength);
      for (int i = 0; i < vector.length; i++) {
        vector[i] = (float) (vector[i] / length);
      }
    }
    return vector;
  }

  private static void checkLengths(float[] a, float[] b) {
    if (a.length != b.length) {
      throw new IllegalArgumentException(
          "vectors of " + a.length + " and " + b.length + " dimensions cannot be compared");
    }
  }
}
