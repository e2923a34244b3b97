package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.VectorUtil;

/** Lucene's scores from both levels of {@link Lvq}, in floating point. For one thread. */
public final class LvqRescorer {
  private final Lvq lvq;
  private final VectorSimilarityFunction similarity;
  private final Rows rows;
  private final Rows residuals;
  private final float[] decoded;
  private final long[] offsets = new long[Rows.MAX_BATCH];
  private final long[] residualOffsets = new long[Rows.MAX_BATCH];

  private float[] query;
  private float queryNorm;

  /** Scores the vectors that {@code lvq} coded into {@code rows} and {@code residuals}. */
  public LvqRescorer(Lvq lvq, VectorSimilarityFunction similarity, Rows rows, Rows residuals) {
    this.lvq = lvq;
    this.similarity = similarity;
    this.rows = rows;
    this.residuals = residuals;
    this.decoded = new float[lvq.dims()];
  }

  /**
   * Scores against a query, given as for {@link LvqDistances#from}.
   *
   * @param norm the length that the query had before it was normalized
   */
  public void from(float[] query, float norm) {
    this.query = query;
    this.queryNorm = norm;
  }

  /** Sets the scores of {@code ords[0..count)}, at most {@link Rows#MAX_BATCH}. */
  public void score(int[] ords, int count, float[] scores) throws IOException {
    MemorySegment first = rows.fetch(ords, count, offsets);
    MemorySegment second = residuals.fetch(ords, count, residualOffsets);
    for (int i = 0; i < count; i++) {
      lvq.decode(first, offsets[i], decoded);
      float step = lvq.constant(first, offsets[i], Lvq.STEP);
      lvq.addResidual(second, residualOffsets[i], step, decoded);
      float score = scoreDecoded(lvq.constant(first, offsets[i], Lvq.SQUARED_NORM));
      // Only vectors at the very edge of the float range get here, and must not fail a search.
      scores[i] = Float.isNaN(score) ? 0 : Math.min(score, Float.MAX_VALUE);
    }
  }

  private float scoreDecoded(float squaredNorm) {
    return switch (similarity) {
      case EUCLIDEAN -> similarity.compare(query, decoded);
      case COSINE -> VectorUtil.normalizeToUnitInterval(unitProduct(squaredNorm));
      case DOT_PRODUCT -> VectorUtil.normalizeToUnitInterval(queryNorm * unitProduct(squaredNorm));
      case MAXIMUM_INNER_PRODUCT ->
          VectorUtil.scaleMaxInnerProductScore(queryNorm * unitProduct(squaredNorm));
    };
  }

  /** The inner product with the normalized query; {@link Geometry} says why by way of distance. */
  private float unitProduct(float squaredNorm) {
    return lvq.geometry() == Geometry.SPHERE
        ? (1 + squaredNorm - VectorUtil.squareDistance(query, decoded)) / 2
        : VectorUtil.dotProduct(query, decoded);
  }
}
