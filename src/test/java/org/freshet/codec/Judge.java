package org.freshet.codec;

import static org.freshet.codec.VectorIndex.FIELD;
import static org.junit.Assert.assertEquals;

import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.freshet.quantize.Floats;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.PairSearch;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;

/**
 * One segment of vectors, and the truth about searches of it, by the vectors that it gives back. It
 * holds every score that it sees to that of the floats.
 */
final class Judge implements Closeable {
  private final VectorSimilarityFunction similarity;
  private final VectorIndex index;
  private final IndexSearcher searcher;

  /** By document. */
  private final float[][] stored;

  /** By query, the scores of all vectors, ascending. */
  private final Map<float[], float[]> truths = new IdentityHashMap<>();

  Judge(StageOptions options, VectorSimilarityFunction similarity, List<float[]> vectors)
      throws IOException {
    this.similarity = similarity;
    this.index = new VectorIndex(options, similarity).addSegment(vectors);
    this.searcher = index.searcher();
    this.stored = new float[vectors.size()][];
    index.storedVectors().forEach((id, vector) -> stored[id] = vector);
  }

  /** The mean recall of {@code subset_knn}. */
  double recall(List<float[]> queries, int k, Effort effort) throws IOException {
    double sum = 0;
    for (float[] query : queries) {
      sum +=
          recall(
              query,
              k,
              searcher.search(SubsetKnnQuery.builder(FIELD, query, k).effort(effort).build(), k)
                  .scoreDocs);
    }
    return sum / queries.size();
  }

  /** Fails unless a recall of 1 and a scan each give the true scores in their order. */
  void assertExact(List<float[]> queries, int k) throws IOException {
    for (float[] query : queries) {
      for (SubsetKnnQuery.Builder exact :
          List.of(
              SubsetKnnQuery.builder(FIELD, query, k).effort(new Effort.TargetRecall(1)),
              SubsetKnnQuery.builder(FIELD, query, k).strategy(Strategy.SCAN))) {
        ScoreDoc[] hits = searcher.search(exact.build(), k).scoreDocs;
        assertEquals(1, recall(query, k, hits), 0);
        for (int rank = 1; rank <= k; rank++) {
          assertEquals(trueScore(query, rank), hits[rank - 1].score, 0);
        }
      }
    }
  }

  /** The mean recall of ranges that each just hold so many vectors. */
  double rangeRecall(List<float[]> queries, int count) throws IOException {
    double sum = 0;
    for (float[] query : queries) {
      double last = trueScore(query, count);
      Radius radius =
          similarity == VectorSimilarityFunction.EUCLIDEAN
              ? new Radius(Metric.L2_NORM, (float) Math.sqrt((1 + 1e-6) / last - 1))
              : new Radius(Metric.COSINE, (float) (2 * last - 1 - 1e-6));
      sum +=
          recall(
              query,
              count,
              searcher.search(
                      new VectorRangeQuery(Target.dense(FIELD, query), radius, false), count)
                  .scoreDocs);
    }
    return sum / queries.size();
  }

  /** The mean recall of a join of each query with its nearest vector by distance. */
  double nearestPartnerRecall(List<float[]> queries) throws IOException {
    PairSearch pairs = new PairSearch(searcher, null, null, false, () -> {});
    double sum = 0;
    for (float[] query : queries) {
      List<ScoreDoc> partners =
          pairs.nearest(
              List.of(Target.dense(FIELD, query)), 1, Radius.everything(Metric.L2_NORM), -1);
      sum += recall(query, 1, partners.toArray(ScoreDoc[]::new));
    }
    return sum / queries.size();
  }

  private double recall(float[] query, int k, ScoreDoc[] hits) {
    int found = 0;
    for (ScoreDoc hit : hits) {
      float score = score(query, hit.doc);
      assertEquals(score, hit.score, 1e-4 * score);
      found += score >= trueScore(query, k) ? 1 : 0;
    }
    return (double) found / k;
  }

  private float trueScore(float[] query, int rank) {
    return truths.computeIfAbsent(query, this::allScores)[stored.length - rank];
  }

  private float[] allScores(float[] query) {
    float[] scores = new float[stored.length];
    for (int doc = 0; doc < scores.length; doc++) {
      scores[doc] = score(query, doc);
    }
    Arrays.sort(scores);
    return scores;
  }

  private float score(float[] query, int doc) {
    return Floats.score(similarity, query, stored[doc]);
  }

  @Override
  public void close() throws IOException {
    index.close();
  }
}
