package org.freshet.bench.shape;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.quantize.Floats;

/**
 * Documents to index in their order, and the queries to ask of them.
 *
 * @param segments how many of equal size the documents fill
 * @param live the documents that are not deleted
 * @param accepted those that pass the queries' filter
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Corpus(
    String name,
    VectorSimilarityFunction similarity,
    float[][] vectors,
    int segments,
    IntPredicate live,
    IntPredicate accepted,
    float[][] queries) {

  /** Whether a search may find this document. */
  public boolean matches(int id) {
    return live.test(id) && accepted.test(id);
  }

  /** The exact score of a document. */
  public float score(float[] query, int id) {
    return Floats.score(similarity, query, vectors[id]);
  }

  /** The best scores of the documents that match, at most so many, best first. */
  public float[] bestScores(float[] query, int count) {
    LongHeap best = new LongHeap(count);
    for (int id = 0; id < vectors.length; id++) {
      if (matches(id)) {
        best.insertWithOverflow(NumericUtils.floatToSortableInt(score(query, id)));
      }
    }
    float[] scores = new float[best.size()];
    for (int rank = scores.length - 1; rank >= 0; rank--) {
      scores[rank] = NumericUtils.sortableIntToFloat((int) best.pop());
    }
    return scores;
  }

  /** The share of the k best that some hits amount to. A tie can stand in for any of them. */
  public double recall(float[] query, float[] bestScores, int k, ScoreDoc[] hits) {
    int wanted = Math.min(k, bestScores.length);
    float last = wanted == 0 ? 0 : bestScores[wanted - 1] - 2 * Math.ulp(bestScores[wanted - 1]);
    long found =
        Arrays.stream(hits)
            .filter(hit -> matches(hit.doc) && score(query, hit.doc) >= last)
            .count();
    return wanted == 0 ? 1 : (double) Math.min(found, wanted) / wanted;
  }
}
