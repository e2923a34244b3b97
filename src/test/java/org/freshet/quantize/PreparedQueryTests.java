package org.freshet.quantize;

import java.util.Map;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;

/** The way from scores back to distances. */
public class PreparedQueryTests extends LuceneTestCase {
  /** A decay takes scores down through the least floats. */
  public void testALowerScoreNeverAllowsALesserDistance() {
    Map.of(
            Geometry.EUCLIDEAN,
            VectorSimilarityFunction.EUCLIDEAN,
            Geometry.SPHERE,
            VectorSimilarityFunction.COSINE,
            Geometry.INNER_PRODUCT,
            VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT)
        .forEach(
            (geometry, similarity) -> {
              PreparedQuery query = new PreparedQuery(geometry, similarity, new float[] {1, 2});
              for (float score = 1; score > 0; score /= 2) {
                assertTrue(
                    geometry + " at " + score,
                    query.distanceFor(score / 2) >= query.distanceFor(score));
              }
            });
  }
}
