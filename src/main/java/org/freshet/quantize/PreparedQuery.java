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

  /** What a product with {@link #point} is multiplied by to be the one that is scored. */
  public float scale() {
    return scale;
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

  /** The score of a vector at a distance. On the sphere that is 2 less twice its product. */
  public float scoreAt(float distance) {
    return Floats.finite(
        switch (geometry) {
          case EUCLIDEAN -> VectorUtil.normalizeDistanceToUnitInterval(Math.max(distance, 0));
          case SPHERE -> productScore(1 - distance / 2);
          case INNER_PRODUCT -> productScore(-distance);
        });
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
