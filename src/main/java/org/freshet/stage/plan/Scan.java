package org.freshet.stage.plan;

import java.io.IOException;
import org.freshet.quantize.Distances;
import org.freshet.stage.Nominees;
import org.freshet.stage.SegmentSearch;

/** Measures every code of a subset. */
final class Scan implements SegmentSearch {
  private static final int BATCH = 64;
  private static final int BATCHES_IN_A_PIECE = 4;

  private final Distances distances;
  private final Nominees nominees;
  private final int[] ords = new int[BATCH];
  private final float[] measured = new float[BATCH];

  /** Null once it is used up. */
  private Subset.Cursor cursor;

  Scan(Subset.Cursor cursor, Distances distances, Nominees nominees) {
    this.cursor = cursor;
    this.distances = distances;
    this.nominees = nominees;
  }

  @Override
  public float promise() {
    return UNAVOIDABLE;
  }

  @Override
  public Progress advance(float rival) throws IOException {
    for (int batch = 0; batch < BATCHES_IN_A_PIECE && cursor != null; batch++) {
      int count = cursor.next(ords);
      distances.measure(ords, count, measured);
      nominees.offer(ords, measured, count);
      cursor = count < BATCH ? null : cursor;
    }
    return cursor == null ? Progress.DONE : Progress.MORE;
  }
}
