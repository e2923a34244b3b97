package org.freshet.quantize;

import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.VectorUtil;
import org.freshet.Internal;

/**
 * A query as a {@link Geometry} sees it, and the way between Lucene's scores and that geometry's
 * distances. Immutable.
 */
@Internal
public final class PreparedQuery {
  private final Geometry geometry;
  private final VectorSimilarityFunction similarity;
  private final float[] vector;
  private final float[] point;

  /** What a product with {@link #point} is multiplied by to be the one that is scored. */
  private final float scale;

  /** Prepares {@code vector}, which must not change afterwards. */
  public PreparedQuery(Geometry geometry, VectorSimilarityFunction similarity, float[] vector) {
    this.geometry = geometry;
    this.similarity = similarity;
    this.vector = vector;
    if (geometry == Geometry.EUCLIDEAN) {
      point = vector;
      scale = 1;
    } else {
      point = new float[vector.length];
      float norm = (float) Norms.normalize(vector, point);
      scale = similarity == VectorSimilarityFunction.COSINE ? 1 : norm;
    }
  }

  public Geometry geometry() {
    return geometry;
  }

  /** Whether it was prepared for these. */
  public boolean isFor(Geometry otherGeometry, VectorSimilarityFunction otherSimilarity) {
    return geometry == otherGeometry && similarity == otherSimilarity;
  }

  /** The score of a raw vector. */
  public float score(float[] raw) {
    return Floats.score(similarity, vector, raw);
  }

  /** What distances are measured from: the query, at unit length unless they are Euclidean. */
  public float[] point() {
    return point;
  }

  /** The score of a vector that was decoded approximately, and whose true norm is known. */
  public float score(float[] decoded, float squaredNorm) {
    float score =
        switch (geometry) {
          case EUCLIDEAN -> Floats.score(similarity, point, decoded);
          case SPHERE ->
              productScore((1 + squaredNorm - Floats.squareDistance(point, decoded)) / 2);
          case INNER_PRODUCT -> productScore(Floats.dot(point, decoded));
        };
    return Floats.finite(score);
  }

  /**
   * A distance beyond which no vector reaches {@code score}; infinite if any might. It allows for
   * the rounding of scores, which near a distance of 0 hides much.
   */
  public float distanceFor(float score) {
    if (!(score > 0)) {
      return Float.POSITIVE_INFINITY;
    }
    double least = Math.nextDown(Math.nextDown(score));
    double distance =
        switch (geometry) {
          case EUCLIDEAN -> 1 / least - 1;
          case SPHERE -> 2 - 2 * product(least);
          case INNER_PRODUCT -> -product(least);
        };
    return Double.isFinite(distance) ? (float) distance : Float.POSITIVE_INFINITY;
  }

  /** The same for certain: a vector on the sphere may be a little longer than 1. */
  public float limitFor(float score) {
    return distanceFor(score) + (geometry == Geometry.SPHERE ? Geometry.UNIT_TOLERANCE : 0);
  }

  private float productScore(float product) {
    return similarity == VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT
        ? VectorUtil.scaleMaxInnerProductScore(scale * product)
        : VectorUtil.normalizeToUnitInterval(scale * product);
  }

  private double product(double score) {
    if (similarity != VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT) {
      return (2 * score - 1) / scale;
    }
    return (score < 1 ? 1 - 1 / score : score - 1) / scale;
  }
}
