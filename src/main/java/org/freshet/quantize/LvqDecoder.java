package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.freshet.Internal;

/** Gives back the vectors that an {@link Lvq#exact exact} quantizer coded. For one thread. */
@Internal
public final class LvqDecoder {
  private final Lvq lvq;
  private final Rows rows;
  private final Rows residuals;
  private final int[] oneOrd = new int[1];
  private final long[] oneOffset = new long[1];

  /** Decodes what {@code lvq} coded into {@code rows} and {@code residuals}. */
  public LvqDecoder(Lvq lvq, Rows rows, Rows residuals) {
    this.lvq = lvq;
    this.rows = rows;
    this.residuals = residuals;
  }

  /** Writes the vector at {@code ord} to {@code vector}. */
  public void decode(int ord, float[] vector) throws IOException {
    oneOrd[0] = ord;
    MemorySegment first = rows.fetch(oneOrd, 1, oneOffset);
    long row = oneOffset[0];
    lvq.decode(first, row, vector);
    MemorySegment second = residuals.fetch(oneOrd, 1, oneOffset);
    lvq.addResidual(second, oneOffset[0], lvq.constant(first, row, Lvq.STEP), vector);
    Grid.round(
        vector, first.get(ValueLayout.JAVA_BYTE, row + lvq.constantsOffset() + Lvq.GRID), vector);
    if (lvq.geometry() == Geometry.SPHERE) {
      // Whoever indexes a unit vector again may normalize it, and must find nothing to change.
      double norm = Norms.of(vector);
      double scale = norm == 0 ? 0 : Math.sqrt(lvq.constant(first, row, Lvq.SQUARED_NORM)) / norm;
      for (int i = 0; i < vector.length; i++) {
        vector[i] = (float) (vector[i] * scale);
      }
    }
  }
}
