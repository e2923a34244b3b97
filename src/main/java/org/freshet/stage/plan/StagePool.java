package org.freshet.stage.plan;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.quantize.Floats;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Stage;
import org.freshet.stage.StageSearcher;

/**
 * An open stage, and the searchers that it keeps for the next query. Allocating and zeroing their
 * buffers anew would take a good part of a search that lasts microseconds. Safe for many threads.
 */
@Internal
public final class StagePool {
  /** Bounds the idle buffers by the stage's size, however many small stages a node has. */
  private static final int VECTORS_PER_IDLE_SEARCHER = 1024;

  /** A search of the index that measured more codes leaves buffers too large to keep around. */
  private static final int MAX_REUSABLE_VISITS = 1 << 16;

  /** Elasticsearch runs three searches for every two cores. */
  private static final int MAX_IDLE = 2 * Runtime.getRuntime().availableProcessors();

  /** What one thread needs to search the stage. */
  record Lease(StageSearcher searcher, FloatVectorValues docs) {}

  private final Stage stage;
  private final VectorSimilarityFunction similarity;
  private final int size;
  private final int maxDoc;
  private final IOSupplier<FloatVectorValues> docs;
  private final Queue<Lease> idle;

  /**
   * A pool for a stage of {@code size} vectors.
   *
   * @param docs gives each thread its own view of the vectors and their documents
   */
  public StagePool(
      Stage stage,
      VectorSimilarityFunction similarity,
      int size,
      int maxDoc,
      IOSupplier<FloatVectorValues> docs) {
    assert size > 0 && size <= maxDoc;
    this.stage = stage;
    this.similarity = similarity;
    this.size = size;
    this.maxDoc = maxDoc;
    this.docs = docs;
    this.idle = new ArrayBlockingQueue<>(Math.min(2 + size / VECTORS_PER_IDLE_SEARCHER, MAX_IDLE));
  }

  public Stage stage() {
    return stage;
  }

  /** The number of vectors. */
  public int size() {
    return size;
  }

  int maxDoc() {
    return maxDoc;
  }

  /** Prepares a query for this stage, and for all others of its geometry. */
  public PreparedQuery prepare(float[] vector) {
    return new PreparedQuery(stage.geometry(), similarity, vector);
  }

  /** The score of a vector's floats, or of its decoded form. */
  public float exactScore(float[] query, int ord) throws IOException {
    Lease lease = take();
    float score = Floats.score(similarity, query, lease.docs().vectorValue(ord));
    giveBack(lease, 0);
    return score;
  }

  Lease take() throws IOException {
    Lease lease = idle.poll();
    return lease != null ? lease : new Lease(stage.newSearcher(), docs.get());
  }

  /** Not for one that has thrown, which may be in any state. */
  void giveBack(Lease lease, long indexVisits) {
    if (indexVisits <= MAX_REUSABLE_VISITS) {
      idle.offer(lease);
    }
  }
}
