package org.freshet.route;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * How far the neighbours of a point spread beyond its own leaf, as measured on a sample.
 *
 * <p>A leaf's share of them is taken to fall by a factor of e with each <em>width</em> by which its
 * squared distance exceeds that of the nearest leaf. A neighbour at the distance R changes that
 * excess by a multiple of R, so the width goes with R. Where R is beyond the usual, a filter has
 * removed the nearest documents, or there are few. What is left may lie anywhere, so the width then
 * grows much faster.
 *
 * @param usualReach the usual ratio of R to the distance from the nearest centre
 * @param scales the width over the product of R and its usual value, for each of {@link #MISSES}
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Spread(float usualReach, float[] scales) {
  /** The shares of misses for which a scale is fitted. Tails are heavier than the model's. */
  static final List<Double> MISSES = List.of(0.1, 0.03, 0.01, 0.003);

  /**
   * Beyond the usual reach, the width grows with this further power of R. Chosen, with a margin, so
   * that recall holds under filters that take out a query's surroundings.
   */
  private static final int WIDENING = 4;

  /**
   * Neighbours within less than this share of the usual reach are unlike those in the sample. They
   * may differ in few directions, and in just those that cross a border. Chosen on generated drift.
   */
  private static final double NARROWEST = 0.5;

  /** For vectors whose neighbours can be in any part. */
  static Spread unbounded() {
    float[] scales = new float[MISSES.size()];
    Arrays.fill(scales, Float.MAX_VALUE);
    return new Spread(1, scales);
  }

  /** Whether the sample tells anything of neighbours within this reach. */
  boolean covers(double reach, double toCentre) {
    return Double.isFinite(reach) && reach >= NARROWEST * usualReach * toCentre;
  }

  /** The width for a search that may miss this share. */
  double width(double reach, double toCentre, double misses) {
    return width(scaleFor(misses), reach, usualReach * toCentre, WIDENING);
  }

  /** The width as it is fitted, without counting on the wider one to make up for misses. */
  static double fittedWidth(double scale, double reach, double usual) {
    return width(scale, reach, usual, 1);
  }

  private static double width(double scale, double reach, double usual, int widening) {
    return usual == 0
        ? Double.POSITIVE_INFINITY
        : scale * usual * reach * Math.pow(Math.max(1, reach / usual), widening);
  }

  private double scaleFor(double misses) {
    int above = 0;
    while (above < scales.length - 2 && misses < MISSES.get(above + 1)) {
      above++;
    }
    double between =
        Math.log(misses / MISSES.get(above)) / Math.log(MISSES.get(above + 1) / MISSES.get(above));
    return scales[above] + Math.max(0, between) * (scales[above + 1] - scales[above]);
  }

  void writeTo(DataOutput out) throws IOException {
    out.writeFloat(usualReach);
    for (float scale : scales) {
      out.writeFloat(scale);
    }
  }

  static Spread read(ByteBuffer in) {
    float usualReach = in.getFloat();
    float[] scales = new float[MISSES.size()];
    for (int i = 0; i < scales.length; i++) {
      scales[i] = in.getFloat();
    }
    return new Spread(usualReach, scales);
  }
}
