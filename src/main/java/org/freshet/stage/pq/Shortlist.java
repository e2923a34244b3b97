package org.freshet.stage.pq;

import java.util.stream.IntStream;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;

/** The nearest of the codes that it is offered. */
final class Shortlist {
  /** Distance and ordinal, complemented so that the farthest is on top. */
  private final LongHeap heap;

  Shortlist(int capacity) {
    heap = new LongHeap(capacity);
  }

  void offer(int[] ords, float[] distances, int count) {
    for (int i = 0; i < count; i++) {
      heap.insertWithOverflow(
          ~(((long) NumericUtils.floatToSortableInt(distances[i]) << 32) | ords[i]));
    }
  }

  /** In no order. */
  int[] ords() {
    return IntStream.rangeClosed(1, heap.size()).map(i -> (int) ~heap.get(i)).toArray();
  }
}
