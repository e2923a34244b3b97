package org.freshet.codec;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.apache.lucene.search.KnnCollector;

/**
 * Runs the searches of one stage, and keeps their buffers for the next. Allocating and zeroing them
 * anew would take a good part of a search that lasts microseconds.
 */
final class SearchPool {
  /** Bounds the idle buffers by the stage's size, however many small stages a node has. */
  private static final int VECTORS_PER_IDLE_SEARCH = 4096;

  private final Stage stage;
  private final Queue<KnnSearch> idle;

  SearchPool(Stage stage, int size) {
    this.stage = stage;
    int cores = Runtime.getRuntime().availableProcessors();
    this.idle = new ArrayBlockingQueue<>(Math.clamp(size / VECTORS_PER_IDLE_SEARCH, 1, cores));
  }

  Stage stage() {
    return stage;
  }

  void search(float[] query, Subset subset, KnnCollector collector) throws IOException {
    KnnSearch search = idle.poll();
    if (search == null) {
      search = new KnnSearch(stage.newSearcher());
    }
    // One that throws may be in any state, and is dropped.
    search.search(query, subset, collector);
    if (search.reusable()) {
      idle.offer(search);
    }
  }
}
