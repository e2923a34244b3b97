package org.freshet.quantize;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.Internal;

/**
 * What "near" means among the vectors of one segment.
 *
 * <p>An error {@code e} in a stored vector {@code x} moves a distance by about {@code <q - x, e>}
 * but an inner product by {@code <q, e>}. The first shrinks as the query {@code q} comes closer, so
 * vectors are ranked by distance wherever that gives the same order.
 */
@Internal
public enum Geometry {
  /** Euclidean distance. */
  EUCLIDEAN,
  /** Inner product among unit vectors, ranked by distance from the normalized query. */
  SPHERE,
  /** Inner product among vectors of any length. */
  INNER_PRODUCT;

  /** Vectors count as unit ones while their squared norms are this close to 1. */
  public static final float UNIT_TOLERANCE = 2e-3f;

  /** No distance or bound on one comes near this size, unless its sum has overflowed. */
  public float impossibleDistance() {
    return this == SPHERE ? 1e3f : Float.MAX_VALUE;
  }

  /** The geometry of {@code vectors}, which under cosine must have been normalized. */
  public static Geometry of(VectorSimilarityFunction similarity, FloatVectorValues vectors)
      throws IOException {
    return switch (similarity) {
      case EUCLIDEAN -> EUCLIDEAN;
      case COSINE -> SPHERE;
      case DOT_PRODUCT, MAXIMUM_INNER_PRODUCT -> allUnit(vectors) ? SPHERE : INNER_PRODUCT;
    };
  }

  private static boolean allUnit(FloatVectorValues vectors) throws IOException {
    for (int ord = 0; ord < vectors.size(); ord++) {
      float[] vector = vectors.vectorValue(ord);
      if (Math.abs(Floats.dot(vector, vector) - 1) > UNIT_TOLERANCE) {
        return false;
      }
    }
    return true;
  }
}
