package org.freshet.codec;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.DenseVector;
import org.freshet.stage.Goal;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.NearestSearch;
import org.freshet.stage.plan.SearchSpec;
import org.freshet.stage.plan.Source;
import org.freshet.stage.plan.StagePool;

/** Fills one of Lucene's collectors from one stage, for queries that go segment by segment. */
final class CollectorSearch {
  private static final int WIDENING = 4;
  private static final TaskExecutor THIS_THREAD = new TaskExecutor(Runnable::run);

  private CollectorSearch() {}

  /**
   * Usually one round is enough. But a collector that keeps one hit for each parent, or all hits
   * within a radius, can want more than its k.
   */
  static void run(StagePool stage, DenseVector query, KnnCollector collector, AcceptDocs docs)
      throws IOException {
    List<Source> source = List.of(new Source(0, stage, () -> docs, null));
    int matches = Math.min(docs.cost(), stage.size());
    Set<Integer> collected = new HashSet<>();
    boolean widened = false;
    for (int k = Math.min(collector.k(), matches); k > 0; ) {
      SearchSpec spec = new SearchSpec(k, Goal.ofCandidates(k, k));
      NearestSearch.Result result =
          new NearestSearch(spec, query, source, collector::earlyTerminated, THIS_THREAD).run();
      List<Found> hits = result.hits();
      for (Found hit : hits) {
        if (!widened || !collected.contains(hit.doc())) {
          // A collector for a radius asks for one hit, then for more, and holds each to its edge.
          boolean suffices = hit.error() == 0 || (k > 1 && !widened);
          collector.collect(hit.doc(), suffices ? hit.score() : stage.exactScore(query, hit.ord()));
        }
      }
      if (!widened) {
        // Lucene answers more visits than its filter has matches with an exact search of its own.
        long visits = Math.min(result.work().getFirst().scored(), matches);
        collector.incVisitedCount((int) Math.min(visits, collector.visitLimit()));
      }
      if (hits.size() < k
          || k == matches
          || collector.earlyTerminated()
          || hits.getLast().least() <= collector.minCompetitiveSimilarity()) {
        return;
      }
      hits.forEach(hit -> collected.add(hit.doc()));
      widened = true;
      k = (int) Math.min((long) k * WIDENING, matches);
    }
  }
}
