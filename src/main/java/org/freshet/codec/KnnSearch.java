package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.internal.hppc.IntArrayList;
import org.apache.lucene.internal.hppc.IntHashSet;
import org.apache.lucene.search.KnnCollector;
import org.freshet.quantize.Rows;

/**
 * Fills a collector from one stage of any type: nominates candidates by a scan or by the index,
 * whichever should cost less, and collects them with their final scores. One thread may use it
 * again and again.
 *
 * <p>Lucene answers a search that returns fewer than k hits, or that visits more vectors than its
 * filter matches, with an exact search of its own over the floats. This does neither.
 */
final class KnnSearch {
  /** A search that touched more vectors than this leaves buffers too large to keep around. */
  private static final int MAX_REUSABLE_WORK = 1 << 14;

  private static final int WIDENING = 4;

  private final StageSearcher searcher;
  private final CodeScan scan;
  private final IntArrayList candidates = new IntArrayList();
  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] scores = new float[Rows.MAX_BATCH];
  private boolean reusable = true;

  KnnSearch(StageSearcher searcher) {
    this.searcher = searcher;
    this.scan = new CodeScan(searcher);
  }

  /** Whether this is still small enough to be kept for another search. */
  boolean reusable() {
    return reusable;
  }

  void search(float[] query, Subset subset, KnnCollector collector) throws IOException {
    searcher.setQuery(query);
    IntHashSet collected = null;
    // Usually one round. A collector that keeps one hit for each parent, or all hits within a
    // radius, can want more candidates than its k: then even the worst of them was competitive.
    for (long k = collector.k(); ; k *= WIDENING) {
      int wanted = (int) Math.min(k, subset.size());
      nominate(wanted, subset, collector, collected == null);
      float worst = collect(subset, collector, collected);
      reusable &= candidates.size() <= MAX_REUSABLE_WORK;
      if (worst <= collector.minCompetitiveSimilarity()
          || candidates.size() < wanted
          || candidates.size() >= subset.size()
          || collector.earlyTerminated()) {
        return;
      }
      collected = collected == null ? new IntHashSet() : collected;
      collected.addAll(candidates);
    }
  }

  /** Only the visits that gave the first round its candidates count against the visit limit. */
  private void nominate(int k, Subset subset, KnnCollector collector, boolean countVisits)
      throws IOException {
    candidates.clear();
    long asCostlyAsScan = (long) (subset.size() / searcher.visitCost());
    if (searcher.expectedVisits(k, subset.share()) < asCostlyAsScan) {
      long allowed =
          countVisits ? collector.visitLimit() - collector.visitedCount() : Long.MAX_VALUE;
      long maxVisits = Math.min(asCostlyAsScan, allowed);
      boolean found = searcher.searchIndex(k, subset.bits(), maxVisits, candidates);
      reusable &= searcher.visits() <= MAX_REUSABLE_WORK;
      if (found || allowed <= asCostlyAsScan) {
        collector.incVisitedCount(countVisits ? searcher.visits() : 0);
        return;
      }
      candidates.clear();
    }
    // A scan has no width to make up for the order of the codes, so it re-ranks more than k.
    int count = (int) Math.min(k + k / 4L + 32, subset.size());
    scan.scan(
        subset.ords(),
        count,
        measured -> {
          collector.incVisitedCount(countVisits ? measured : 0);
          return !collector.earlyTerminated();
        },
        candidates);
  }

  /** Scores the candidates, collects those not in {@code skip}, and returns the lowest score. */
  private float collect(Subset subset, KnnCollector collector, IntHashSet skip) throws IOException {
    float worst = Float.POSITIVE_INFINITY;
    for (int start = 0; start < candidates.size(); start += batch.length) {
      int count = Math.min(batch.length, candidates.size() - start);
      System.arraycopy(candidates.buffer, start, batch, 0, count);
      searcher.rescore(batch, count, scores);
      for (int i = 0; i < count; i++) {
        worst = Math.min(worst, scores[i]);
        if (skip == null || !skip.contains(batch[i])) {
          collector.collect(subset.ordToDoc(batch[i]), scores[i]);
        }
      }
    }
    return worst;
  }
}
