package org.freshet.quantize;

/**
 * Rounds a vector that will be kept only as {@link Lvq} codes, so that they can hold it exactly.
 *
 * <p>Codes depend on their segment's means, so each merge, update or recovery that coded a decoded
 * vector again would add an error of its own. Instead a vector is rounded once, to multiples of a
 * power of two that depends on nothing but the vector, and that is a little coarser than the two
 * levels. Rounding what they decode to then gives the same vector in any segment, and rounding that
 * again changes nothing.
 */
final class Grid {
  /** The share of the codes' steps that a grid may span; the rest allows for rounding of floats. */
  private static final double SPAN = 0.9;

  /** The most spacings from zero to a component, which leaves a float bits to spare. */
  private static final int MAX_MULTIPLE = 1 << 15;

  /** Keeps the steps of the codes clear of the floats that have lost their precision. */
  private static final int MIN_EXPONENT = -110;

  private Grid() {}

  /** The exponent of the finest grid on which {@code vector} spans fewer than {@code steps}. */
  static int exponent(float[] vector, int steps) {
    double min = Float.POSITIVE_INFINITY;
    double max = Float.NEGATIVE_INFINITY;
    for (float component : vector) {
      min = Math.min(min, component);
      max = Math.max(max, component);
    }
    double needed = Math.max((max - min) / (SPAN * steps), Math.max(max, -min) / MAX_MULTIPLE);
    // Judged on rounded bounds, so that a rounded vector never asks for a coarser grid.
    for (int exponent = Math.max(MIN_EXPONENT, Math.getExponent(needed)); ; exponent++) {
      double low = Math.rint(Math.scalb(min, -exponent));
      double high = Math.rint(Math.scalb(max, -exponent));
      if (high - low <= SPAN * steps && Math.max(high, -low) <= MAX_MULTIPLE) {
        return exponent;
      }
    }
  }

  /** Rounds to the nearest multiples of 2 to the {@code exponent}. The arrays may be the same. */
  static void round(float[] vector, int exponent, float[] rounded) {
    double spacing = Math.scalb(1.0, exponent);
    double inverse = 1 / spacing;
    for (int i = 0; i < vector.length; i++) {
      // Adding zero drops the sign that an error of the codes would give a zero.
      rounded[i] = (float) (Math.rint(vector[i] * inverse) * spacing + 0.0);
    }
  }

  /** Whether {@code steps} across its difference from {@code mean} pin a rounded vector down. */
  static boolean isResolved(float[] rounded, int exponent, float[] mean, int steps) {
    float min = Float.POSITIVE_INFINITY;
    float max = Float.NEGATIVE_INFINITY;
    float magnitude = 0;
    for (int i = 0; i < rounded.length; i++) {
      min = Math.min(min, rounded[i] - mean[i]);
      max = Math.max(max, rounded[i] - mean[i]);
      magnitude = Math.max(magnitude, Math.abs(rounded[i]) + Math.abs(mean[i]));
    }
    double error = ((double) max - min) / steps / 2 + magnitude * 0x1p-20;
    return error < Math.scalb(0.5, exponent);
  }
}
