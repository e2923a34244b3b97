package org.freshet.tools.data;

import java.util.Locale;
import org.apache.lucene.index.VectorSimilarityFunction;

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

  /** The exact score, by Elasticsearch's formula. */
  public float score(float[] query, float[] vector) {
    return function.compare(query, vector);
  }

  /** The name in a mapping. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
