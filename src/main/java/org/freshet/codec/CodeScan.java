package org.freshet.codec;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.function.IntPredicate;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.hnsw.NeighborQueue;
import org.freshet.quantize.Distances;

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
   * Adds the {@code count} nearest of {@code ords} to {@code nearest}, in no order.
   *
   * @param goOn is told the size of each batch measured, and ends the scan by returning false
   */
  void scan(DocIdSetIterator ords, int count, IntPredicate goOn, IntArrayList nearest)
      throws IOException {
    // The queue keeps its highest scores, so distances go in negated.
    NeighborQueue queue = new NeighborQueue(count, false);
    float bound = Float.POSITIVE_INFINITY;
    int size;
    do {
      size = nextBatch(ords);
      distances.measure(batch, size, batchDistances);
      for (int i = 0; i < size; i++) {
        if (batchDistances[i] < bound) {
          queue.insertWithOverflow(batch[i], -batchDistances[i]);
          bound = queue.size() == count ? -queue.topScore() : bound;
        }
      }
    } while (goOn.test(size) && size == BATCH);
    nearest.add(queue.nodes());
  }

  private int nextBatch(DocIdSetIterator ords) throws IOException {
    for (int size = 0; size < BATCH; size++) {
      batch[size] = ords.nextDoc();
      if (batch[size] == NO_MORE_DOCS) {
        return size;
      }
    }
    return BATCH;
  }
}
