package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.Internal;

/** Lucene's scores from both levels of {@link Lvq}, and how far off they may be. For one thread. */
@Internal
public final class LvqRescorer {
  /** More than the relative rounding of a decoded component, and than that of a sum of floats. */
  private static final double DECODING = 0x1p-22;

  private static final double SUMMING = 0x1p-20;

  private final Lvq lvq;
  private final Rows rows;
  private final Rows residuals;
  private final float[] decoded;
  private final long[] offsets = new long[Rows.MAX_BATCH];
  private final long[] residualOffsets = new long[Rows.MAX_BATCH];

  /** Scores the vectors that {@code lvq} coded into {@code rows} and {@code residuals}. */
  public LvqRescorer(Lvq lvq, Rows rows, Rows residuals) {
    this.lvq = lvq;
    this.rows = rows;
    this.residuals = residuals;
    this.decoded = new float[lvq.dims()];
  }

  /**
   * Sets the scores of {@code ords[0..count)}, at most {@link Rows#MAX_BATCH}.
   *
   * @param z how many standard deviations a score may be off; infinite for however it is
   * @param errors receives the most that each is then off. It is infinite for a vector that may be
   *     the query itself, whose score has to be exact.
   */
  public void score(
      PreparedQuery query, int[] ords, int count, float z, float[] scores, float[] errors)
      throws IOException {
    MemorySegment first = rows.fetch(ords, count, offsets);
    MemorySegment second = residuals.fetch(ords, count, residualOffsets);
    // The length of the error along any one direction, in units of the most that a component has.
    double worst = Math.sqrt(decoded.length);
    double likely = Math.min(z / Math.sqrt(3), worst);
    for (int i = 0; i < count; i++) {
      lvq.decode(first, offsets[i], decoded);
      float step = lvq.constant(first, offsets[i], Lvq.STEP);
      lvq.addResidual(second, residualOffsets[i], step, decoded);
      float squaredNorm = lvq.constant(first, offsets[i], Lvq.SQUARED_NORM);
      double norm = Math.sqrt(squaredNorm);
      double magnitude =
          norm
              + Math.abs(lvq.constant(first, offsets[i], Lvq.LOWER))
              + (double) step * (1 << lvq.bits());
      double most = lvq.residualStep(step) / 2 + DECODING * magnitude;

      // Components that lie right on the first grid, as a sparse vector's can, all share one error.
      double usualError = decoded.length / 12.0 * step * step;
      double along =
          lvq.constant(first, offsets[i], Lvq.SQUARED_ERROR) < usualError / 2 ? worst : likely;

      float distance;
      double margin;
      if (query.geometry() == Geometry.INNER_PRODUCT) {
        distance = -Floats.dot(query.point(), decoded);
        margin = along * most + SUMMING * norm;
      } else {
        distance = Floats.squareDistance(query.point(), decoded);
        margin =
            2 * along * most * Math.sqrt(distance)
                + decoded.length * most * most
                + SUMMING * distance;
        margin = distance > margin ? margin : Double.POSITIVE_INFINITY;
        if (query.geometry() == Geometry.SPHERE) {
          distance -= squaredNorm - 1;
          margin += SUMMING;
        }
      }
      scores[i] = query.scoreAt(distance);
      float error =
          Math.max(
              query.scoreAt((float) (distance - margin)) - scores[i],
              scores[i] - query.scoreAt((float) (distance + margin)));
      errors[i] =
          margin < Float.MAX_VALUE ? error + 2 * Math.ulp(scores[i]) : Float.POSITIVE_INFINITY;
    }
  }
}
