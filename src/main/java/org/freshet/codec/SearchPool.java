package org.freshet.codec;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.search.KnnCollector;
import org.freshet.stage.Candidates;
import org.freshet.stage.Stage;
import org.freshet.stage.StageSearcher;

/**
 * Runs the searches of one stage, and keeps their buffers for the next. Allocating and zeroing them
 * anew would take a good part of a search that lasts microseconds.
 */
final class SearchPool {
  /** Bounds the idle buffers by the stage's size, however many small stages a node has. */
  private static final int VECTORS_PER_IDLE_SEARCH = 4096;

  /** A search that touched more vectors than this leaves buffers too large to keep around. */
  private static final int MAX_REUSABLE_CANDIDATES = 1 << 12;

  /** One thread's searches, which share a searcher and the candidates. */
  private record Searches(Candidates candidates, KnnSearch nearest, RangeSearch range) {}

  private final Stage stage;
  private final Queue<Searches> idle;

  SearchPool(Stage stage, int size) {
    this.stage = stage;
    int cores = Runtime.getRuntime().availableProcessors();
    this.idle = new ArrayBlockingQueue<>(Math.clamp(size / VECTORS_PER_IDLE_SEARCH, 1, cores));
  }

  Stage stage() {
    return stage;
  }

  void search(float[] query, Subset subset, KnnCollector collector) throws IOException {
    Searches searches = take();
    searches.nearest.search(query, subset, collector);
    giveBack(searches);
  }

  void nominate(
      float[] query, FloatVectorValues vectors, RangeRequest request, KnnCollector collector)
      throws IOException {
    Searches searches = take();
    searches.range.search(query, vectors, request, collector);
    giveBack(searches);
  }

  private Searches take() throws IOException {
    Searches searches = idle.poll();
    if (searches != null) {
      return searches;
    }
    StageSearcher searcher = stage.newSearcher();
    Candidates candidates = new Candidates();
    return new Searches(
        candidates, new KnnSearch(searcher, candidates), new RangeSearch(searcher, candidates));
  }

  /** Not for those that have thrown, which may be in any state. */
  private void giveBack(Searches search) {
    if (search.candidates.ords.length <= MAX_REUSABLE_CANDIDATES) {
      idle.offer(search);
    }
  }
}
