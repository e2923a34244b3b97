package org.freshet.tools.data;

import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;
import org.apache.lucene.util.hnsw.NeighborQueue;

/**
 * Finds the true nearest neighbours by measuring every vector. A fast sum only rules vectors out.
 * {@link Similarity#score} ranks the others, so the result is the same on every run and processor.
 */
public final class ExactSearch {
  /** Queries that share a pass over the vectors: few enough to stay in the first-level cache. */
  private static final int QUERIES_A_PASS = 16;

  private final float[][] vectors;
  private final Similarity similarity;

  /** A search of these vectors, whose ids are their positions. */
  public ExactSearch(float[][] vectors, Similarity similarity) {
    this.vectors = vectors;
    this.similarity = similarity;
  }

  /**
   * For each query, the ids of the k best vectors among those accepted, best first and the lower id
   * first in a tie; fewer if fewer exist. Runs on all cores.
   *
   * @param progress told, from any thread, how many more queries are done
   */
  public int[][] nearest(float[][] queries, int k, IntPredicate accepted, IntConsumer progress) {
    int[][] nearest = new int[queries.length][];
    IntStream.range(0, Math.ceilDiv(queries.length, QUERIES_A_PASS))
        .parallel()
        .forEach(
            pass -> {
              int from = pass * QUERIES_A_PASS;
              NeighborQueue[] best =
                  new NeighborQueue[Math.min(QUERIES_A_PASS, queries.length - from)];
              for (int i = 0; i < best.length; i++) {
                best[i] = new NeighborQueue(k, false);
              }
              scan(queries, from, k, best, accepted);
              for (int i = 0; i < best.length; i++) {
                nearest[from + i] = bestFirst(best[i]);
              }
              progress.accept(best.length);
            });
    return nearest;
  }

  private void scan(
      float[][] queries, int from, int k, NeighborQueue[] best, IntPredicate accepted) {
    float[] queryLengths = new float[best.length];
    for (int i = 0; i < best.length; i++) {
      queryLengths[i] = length(queries[from + i]);
    }
    for (int id = 0; id < vectors.length; id++) {
      if (accepted.test(id)) {
        float length = length(vectors[id]);
        for (int i = 0; i < best.length; i++) {
          float[] query = queries[from + i];
          boolean ruledOut =
              best[i].size() == k
                  && similarity.scoreBound(query, vectors[id], queryLengths[i] * length)
                      < best[i].topScore();
          if (!ruledOut) {
            best[i].insertWithOverflow(id, similarity.score(query, vectors[id]));
          }
        }
      }
    }
  }

  private static float length(float[] vector) {
    return (float) Math.sqrt(VectorUtil.dotProduct(vector, vector));
  }

  private static int[] bestFirst(NeighborQueue queue) {
    int[] ids = new int[queue.size()];
    for (int rank = ids.length - 1; rank >= 0; rank--) {
      ids[rank] = queue.pop();
    }
    return ids;
  }
}
