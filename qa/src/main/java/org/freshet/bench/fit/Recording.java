package org.freshet.bench.fit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.freshet.bench.shape.Corpus;
import org.freshet.bench.shape.CorpusIndex;
import org.freshet.codec.Strategy;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.stage.StopPolicy;
import org.freshet.stage.StopRule;
import org.freshet.stage.Trace;

/**
 * One query's search of an index, turn by turn, with what stopping after each turn would have cost
 * and found. A stop policy can be tried on it without searching again.
 */
record Recording(List<Turn> turns) {
  /** It makes each turn about a third longer than the search so far. */
  private static final double STEADY_EXCESS = 3.57;

  /**
   * The end of a turn.
   *
   * @param features as the {@link StopRule} takes them from the trace
   * @param work the vectors that a search which stops here has compared
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Turn(double[] features, double recall, double work) {}

  /**
   * Runs a search once for each turn at which it could stop.
   *
   * @param maxShare how much of the index it may examine before a scan would take over
   */
  static Recording of(
      Corpus corpus, CorpusIndex index, float[] query, float[] bestScores, int k, double maxShare) {
    try {
      List<Turn> turns = new ArrayList<>();
      long examined = 0;
      for (Trace end : traces(index, query, k, maxShare)) {
        double[] features = StopRule.features(end);
        if (!turns.isEmpty() && turns.getLast().recall == 1) {
          turns.add(new Turn(features, 1, turns.getLast().work + end.examined() - examined));
        } else {
          StopPolicy policy =
              (_, trace, _) -> trace.examined() < end.examined() ? STEADY_EXCESS : 0;
          Query found = search(index, query, k, policy);
          ScoreDoc[] hits = index.searcher().search(found, k).scoreDocs;
          double recall = corpus.recall(query, bestScores, k, hits);
          turns.add(new Turn(features, recall, SubsetKnnQuery.comparisons(found)));
        }
        examined = end.examined();
      }
      return new Recording(turns);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Trace> traces(CorpusIndex index, float[] query, int k, double maxShare)
      throws IOException {
    List<Trace> traces = new ArrayList<>();
    search(
        index,
        query,
        k,
        (_, trace, _) -> {
          Trace last = traces.isEmpty() ? null : traces.getLast();
          if (last == null || (last.share() < maxShare && trace.examined() > last.examined())) {
            traces.add(trace);
          }
          return trace.share() < maxShare ? STEADY_EXCESS : 0;
        });
    return traces;
  }

  /** The target only sets how much the codes' errors are allowed for. */
  private static Query search(CorpusIndex index, float[] query, int k, StopPolicy policy)
      throws IOException {
    Effort effort = new Effort.TargetRecall(0.99f);
    return index
        .searcher()
        .rewrite(
            index.nearest(query, k).effort(effort).strategy(Strategy.INDEX).policy(policy).build());
  }
}
