package org.freshet.quantize;

import java.io.IOException;
import org.apache.lucene.index.KnnVectorValues;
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
  private final DenseVector vector;
  private final float[] point;

  private final float scale;

  /** The product that scores 1, where products score from 0 to 1. */
  private final float unitProduct;

  /** How many bits it has, if it is made of those; else 0. */
  private final int bits;

  /** Prepares a vector of floats, which must not change afterwards. */
  public PreparedQuery(Geometry geometry, VectorSimilarityFunction similarity, float[] vector) {
    this(geometry, similarity, DenseVector.of(vector));
  }

  /** Prepares any vector. */
  public PreparedQuery(Geometry geometry, VectorSimilarityFunction similarity, DenseVector vector) {
    this.geometry = geometry;
    this.similarity = similarity;
    this.vector = vector;
    if (geometry == Geometry.EUCLIDEAN) {
      point = vector.floats();
      scale = 1;
    } else {
      point = new float[vector.floats().length];
      float norm = (float) Norms.normalize(vector.floats(), point);
      scale = similarity == VectorSimilarityFunction.COSINE ? 1 : norm;
    }
    boolean ofBytes =
        vector.elements() == Elements.BYTE && similarity == VectorSimilarityFunction.DOT_PRODUCT;
    this.unitProduct = ofBytes ? (float) point.length * Byte.MIN_VALUE * Byte.MIN_VALUE : 1;
    this.bits = vector.elements() == Elements.BIT ? point.length : 0;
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

  /** The score of a vector of floats. */
  public float score(float[] raw) {
    return Floats.score(similarity, vector.floats(), raw);
  }

  /** The score of a stored vector of any kind. */
  public float score(KnnVectorValues stored, int ord) throws IOException {
    return vector.score(similarity, stored, ord);
  }

  /** What distances are measured from: the query, at unit length unless they are Euclidean. */
  public float[] point() {
    return point;
  }

  /** The score of a vector at a distance. On the sphere that is 2 less twice its product. */
  public float scoreAt(float distance) {
    return Floats.finite(
        switch (geometry) {
          case EUCLIDEAN ->
              bits > 0
                  ? Math.max(1 - Math.max(distance, 0) / bits, 0)
                  : VectorUtil.normalizeDistanceToUnitInterval(Math.max(distance, 0));
          case SPHERE -> productScore(1 - distance / 2);
          case INNER_PRODUCT -> productScore(-distance);
        });
  }

  /**
   * A distance beyond which no vector reaches {@code score}; infinite if any might. It allows for
   * the rounding of scores, which near a distance of 0 hides much.
   */
  public float distanceFor(float score) {
    double least = Math.nextDown(Math.nextDown(score));
    if (!(least > 0)) {
      return Float.POSITIVE_INFINITY;
    }
    double distance =
        switch (geometry) {
          case EUCLIDEAN -> bits > 0 ? (1 - least) * bits : 1 / least - 1;
          case SPHERE -> 2 - 2 * product(least);
          case INNER_PRODUCT -> -product(least);
        };
    return Double.isFinite(distance) ? (float) distance : Float.POSITIVE_INFINITY;
  }

  private float productScore(float product) {
    return similarity == VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT
        ? VectorUtil.scaleMaxInnerProductScore(scale * product)
        : VectorUtil.normalizeToUnitInterval(scale * product / unitProduct);
  }

  private double product(double score) {
    if (similarity != VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT) {
      return (2 * score - 1) * unitProduct / scale;
    }
    return (score < 1 ? 1 - 1 / score : score - 1) / scale;
  }
}
