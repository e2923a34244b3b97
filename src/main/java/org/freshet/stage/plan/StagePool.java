package org.freshet.stage.plan;

import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.quantize.DenseVector;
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
  record Lease(StageSearcher searcher, KnnVectorValues docs) {}

  private final Stage stage;
  private final VectorSimilarityFunction similarity;
  private final int size;
  private final int maxDoc;
  private final IOSupplier<KnnVectorValues> docs;
  private final IORunnable checksums;
  private final float impossible;
  private final Queue<Lease> idle;

  /** Whether the checksums have been seen to hold. */
  private volatile boolean verified;

  /**
   * A pool for a stage of {@code size} vectors.
   *
   * @param docs gives each thread its own view of the vectors and their documents
   * @param checksums verifies those of the stage's files
   */
  public StagePool(
      Stage stage,
      VectorSimilarityFunction similarity,
      int size,
      int maxDoc,
      IOSupplier<KnnVectorValues> docs,
      IORunnable checksums) {
    assert size > 0 && size <= maxDoc;
    this.stage = stage;
    this.similarity = similarity;
    this.size = size;
    this.maxDoc = maxDoc;
    this.docs = docs;
    this.checksums = checksums;
    this.impossible = stage.geometry().impossibleDistance();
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
  public PreparedQuery prepare(DenseVector vector) {
    if (vector.elements() != stage.elements()) {
      throw new IllegalArgumentException(
          "the query vector is of type %s, but the field is of type %s"
              .formatted(vector.elements(), stage.elements()));
    }
    return new PreparedQuery(stage.geometry(), similarity, vector);
  }

  /** Whether a query was prepared as {@link #prepare} would. */
  boolean takes(PreparedQuery query) {
    return query.isFor(stage.geometry(), similarity);
  }

  /** The score of a vector's floats, or of its decoded form. */
  public float exactScore(DenseVector query, int ord) throws IOException {
    Lease lease = take();
    float score = query.score(similarity, lease.docs(), ord);
    giveBack(lease, 0);
    return score;
  }

  /**
   * Whether a distance, or a bound on one, is a number to go by.
   *
   * <p>Searches read no checksums until they meet a value that only damage or vectors at the very
   * end of the floats' range can explain. The checksums then tell which, once for all searches.
   *
   * @throws CorruptIndexException that names the damaged file
   */
  boolean isPossible(float distance) throws IOException {
    boolean possible = Math.abs(distance) < impossible;
    if (!possible && !verified) {
      checkIntegrity();
    }
    return possible;
  }

  /** The same for each of a batch. */
  boolean arePossible(float[] distances, int count) throws IOException {
    for (int i = 0; i < count; i++) {
      if (!isPossible(distances[i])) {
        return false;
      }
    }
    return true;
  }

  /** Runs a search. If it reads past an end, a damaged file of one of the stages is named. */
  static <T> T blamingDamage(List<StagePool> stages, IOSupplier<T> search) throws IOException {
    try {
      return search.get();
    } catch (IndexOutOfBoundsException | EOFException e) {
      for (StagePool stage : stages) {
        stage.checkIntegrity();
      }
      throw e;
    }
  }

  private void checkIntegrity() throws IOException {
    checksums.run();
    verified = true;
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
