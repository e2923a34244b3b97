package org.freshet.tools.data;

import java.util.Locale;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.tools.math.OrderedSums;

/** How a data set's vectors are compared. */
public enum Similarity {
  /** The vectors have unit length, so that Lucene takes a dot product, as it does on a node. */
  COSINE(VectorSimilarityFunction.DOT_PRODUCT),
  L2_NORM(VectorSimilarityFunction.EUCLIDEAN),
  MAX_INNER_PRODUCT(VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT);

  private final VectorSimilarityFunction function;

  Similarity(VectorSimilarityFunction function) {
    this.function = function;
  }

  /** What the codec sees. */
  public VectorSimilarityFunction function() {
    return function;
  }

  /** The exact score, by Elasticsearch's formula. It has the same bits on every run. */
  public float score(float[] query, float[] vector) {
    return (float)
        switch (this) {
          case COSINE -> Math.max(0, (1 + OrderedSums.dot(query, vector)) / 2);
          case L2_NORM -> 1 / (1 + OrderedSums.squaredDistance(query, vector));
          case MAX_INNER_PRODUCT -> {
            double product = OrderedSums.dot(query, vector);
            yield product < 0 ? 1 / (1 - product) : 1 + product;
          }
        };
  }

  /**
   * A number that the {@link #score} does not exceed, or NaN. It comes from Lucene's sum, which is
   * several times as fast, and allows for the worst that rounding can do to that in any order.
   *
   * @param lengths the product of the two vectors' lengths
   */
  float scoreBound(float[] query, float[] vector, float lengths) {
    float estimate = function.compare(query, vector);
    // A float sum of n terms is off by under n half-ulps of the sum of their magnitudes. For a
    // product that sum is at most the lengths, and for a distance it is the result. Whole ulps, and
    // a few more, cover the roundings in the terms, in the lengths and in the score's formula.
    float share = (query.length + 8) * Math.ulp(1f);
    if (this == L2_NORM) {
      // A distance that overflows a float has an estimate of 0, and a score below any normal float.
      return estimate + share * estimate + Float.MIN_NORMAL;
    }
    return estimate + share * (estimate + lengths);
  }

  /** The name in a mapping. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
