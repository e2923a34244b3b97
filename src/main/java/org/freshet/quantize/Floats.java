package org.freshet.quantize;

import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.VectorUtil;
import org.freshet.Internal;
import org.freshet.simd.Kernels;

/**
 * Sums over vectors of floats that come out the same to the last bit, on every processor. Lucene's
 * change once the JIT has compiled them, which would let a tie fall either way.
 */
@Internal
public final class Floats {
  private static final Kernels KERNELS = Kernels.best();

  private Floats() {}

  /** The dot product. */
  public static float dot(float[] a, float[] b) {
    assert a.length == b.length;
    return KERNELS.dot(a, b);
  }

  /** The squared Euclidean distance. */
  public static float squareDistance(float[] a, float[] b) {
    assert a.length == b.length;
    return KERNELS.squareDistance(a, b);
  }

  /** The score that Lucene defines for a similarity. */
  public static float score(VectorSimilarityFunction similarity, float[] a, float[] b) {
    return finite(
        switch (similarity) {
          case EUCLIDEAN -> VectorUtil.normalizeDistanceToUnitInterval(squareDistance(a, b));
          case DOT_PRODUCT -> VectorUtil.normalizeToUnitInterval(dot(a, b));
          case COSINE ->
              VectorUtil.normalizeToUnitInterval(
                  (float) (dot(a, b) / Math.sqrt((double) dot(a, a) * dot(b, b))));
          case MAXIMUM_INNER_PRODUCT -> VectorUtil.scaleMaxInnerProductScore(dot(a, b));
        });
  }

  /** Only vectors at the very edge of the float range need this, and must not fail a search. */
  static float finite(float score) {
    return score <= Float.MAX_VALUE ? score : Float.isNaN(score) ? 0 : Float.MAX_VALUE;
  }
}
