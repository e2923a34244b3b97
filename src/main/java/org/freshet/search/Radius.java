package org.freshet.search;

import org.apache.lucene.util.VectorUtil;
import org.freshet.Internal;

/**
 * How alike two vectors have to be. Their similarity is worked out in double precision and rounded
 * to a float, so copies have a cosine of 1 and a distance of 0.
 *
 * @param similarity the least that is within; under {@link Metric#L2_NORM} and {@link
 *     Metric#HAMMING}, the greatest distance
 */
public record Radius(Metric metric, float similarity) {
  /** Scores are trusted only this far from the edge: a "unit" vector may be off by half of it. */
  private static final double TOLERANCE = 1e-3;

  /** Throws {@link IllegalArgumentException} for a similarity that the metric cannot have. */
  public Radius {
    if (!(similarity >= metric.min && similarity <= metric.max) && similarity != farthest(metric)) {
      String allowed =
          switch (metric) {
            case L2_NORM, HAMMING -> "a distance of 0 or more";
            case MAX_INNER_PRODUCT, BYTE_DOT_PRODUCT -> "finite";
            default -> "between " + (int) metric.min + " and " + (int) metric.max;
          };
      throw new IllegalArgumentException(
          "[similarity] must be %s under [%s] but was [%s]".formatted(allowed, metric, similarity));
    }
  }

  /** The radius that holds every vector. */
  @Internal
  public static Radius everything(Metric metric) {
    return new Radius(metric, farthest(metric));
  }

  private static float farthest(Metric metric) {
    return metric.isDistance() ? Float.POSITIVE_INFINITY : Float.NEGATIVE_INFINITY;
  }

  /** The narrowest radius that holds a value. */
  static Radius around(Metric metric, double value) {
    float similarity = (float) value;
    boolean beyond = metric.isDistance() ? similarity > metric.max : similarity < metric.min;
    return beyond
        ? everything(metric)
        : new Radius(metric, Math.clamp(similarity, metric.min, metric.max));
  }

  boolean contains(double value) {
    return metric.isDistance() ? (float) value <= similarity : (float) value >= similarity;
  }

  /** A {@link Metric#distance distance} that no vector within exceeds. */
  double reach() {
    return metric.distance(outward(similarity));
  }

  /** A radius that holds all within this multiple of the {@link #reach}. */
  Radius widened(double factor) {
    return around(metric, outward(outward((float) metric.valueAt(factor * reach()))));
  }

  private float outward(float value) {
    return metric.isDistance() ? Math.nextUp(value) : Math.nextDown(value);
  }

  /** No vector within, of so many dimensions, has a lower score. */
  float leastScore(int dims) {
    return Math.nextDown(Math.nextDown(score(-TOLERANCE, dims)));
  }

  /** Every vector with a higher score is within. */
  float sureScore(int dims) {
    return Math.nextUp(Math.nextUp(score(TOLERANCE, dims)));
  }

  /** Lucene's score a little inside the edge, or outside it. */
  private float score(double inward, int dims) {
    double product = similarity + inward * (1 + Math.abs(similarity));
    return switch (metric) {
      case L2_NORM -> (float) (1 / (1 + (double) similarity * similarity * (1 - inward)));
      case HAMMING -> (float) (1 - similarity * (1 - inward) / dims);
      case BYTE_DOT_PRODUCT -> (float) ((1 + product / dims / Byte.MIN_VALUE / Byte.MIN_VALUE) / 2);
      case COSINE, DOT_PRODUCT -> (float) ((1 + product) / 2);
      case MAX_INNER_PRODUCT -> VectorUtil.scaleMaxInnerProductScore((float) product);
      case SPARSE_COSINE, JACCARD -> similarity;
    };
  }
}
