package org.freshet.codec;

import java.io.IOException;
import java.util.function.IntPredicate;
import org.freshet.quantize.Distances;
import org.freshet.stage.Shortlist;

/** Finds the nearest codes of a subset by measuring them all. For one thread. */
final class CodeScan {
  private static final int BATCH = 64;

  private final Distances distances;
  private final int[] batch = new int[BATCH];
  private final float[] batchDistances = new float[BATCH];

  CodeScan(Distances distances) {
    this.distances = distances;
  }

  /**
   * Offers all of {@code ords} to {@code nearest}.
   *
   * @param goOn is told the size of each batch measured, and ends the scan by returning false
   */
  void scan(Subset.Cursor ords, Shortlist nearest, IntPredicate goOn) throws IOException {
    int size;
    do {
      size = ords.next(batch);
      distances.measure(batch, size, batchDistances);
      nearest.offer(batch, batchDistances, size);
    } while (goOn.test(size) && size == BATCH);
  }
}
