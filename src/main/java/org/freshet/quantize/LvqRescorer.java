package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.freshet.Internal;

/** Lucene's scores from both levels of {@link Lvq}, in floating point. For one thread. */
@Internal
public final class LvqRescorer {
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

  /** Sets the scores of {@code ords[0..count)}, at most {@link Rows#MAX_BATCH}. */
  public void score(PreparedQuery query, int[] ords, int count, float[] scores) throws IOException {
    MemorySegment first = rows.fetch(ords, count, offsets);
    MemorySegment second = residuals.fetch(ords, count, residualOffsets);
    for (int i = 0; i < count; i++) {
      lvq.decode(first, offsets[i], decoded);
      float step = lvq.constant(first, offsets[i], Lvq.STEP);
      lvq.addResidual(second, residualOffsets[i], step, decoded);
      scores[i] = query.score(decoded, lvq.constant(first, offsets[i], Lvq.SQUARED_NORM));
    }
  }
}
