package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.internal.hppc.IntHashSet;
import org.apache.lucene.search.KnnCollector;
import org.freshet.quantize.Rows;
import org.freshet.stage.Candidates;
import org.freshet.stage.StageSearcher;

/**
 * Fills a collector from one stage of any type: has the {@link Planner} nominate candidates, and
 * collects those that can compete with their final scores. One thread may use it again and again.
 */
final class KnnSearch {
  private static final int WIDENING = 4;

  /** How often a search of a fixed width widens because its codes cannot tell candidates apart. */
  private static final int MAX_DOUBTS = 2;

  /** The share of its candidates that a search of a fixed width may lose to the codes' errors. */
  private static final double TOLERATED_MISSES = 0.03;

  private static final double TOLERATED_COARSE_MISSES = 0.5;

  /** A candidate is re-ranked if it is within this many standard deviations of competing. */
  private static final float PROMISING = 3;

  /** Once there is a score to beat, it is read again after this many candidates. */
  private static final int SMALL_BATCH = 16;

  private final StageSearcher searcher;
  private final Candidates candidates;
  private final Planner planner;
  private final int[] batch = new int[Rows.MAX_BATCH];
  private final float[] values = new float[Rows.MAX_BATCH];

  KnnSearch(StageSearcher searcher, Candidates candidates) {
    this.searcher = searcher;
    this.candidates = candidates;
    this.planner = new Planner(searcher, candidates);
  }

  void search(float[] query, Subset subset, KnnCollector collector) throws IOException {
    StageRequest request =
        collector.getSearchStrategy() instanceof StageRequest given
            ? given
            : new StageRequest(Strategy.AUTO, Traversal.DEFAULT, 0, collector.k(), 1, false);
    searcher.setQuery(query);
    IntHashSet collected = null;
    int k = Math.min(collector.k(), subset.vectors());
    int doubts = 0;
    int maxDoubts = request.targetRecall > 0 || request.allTies ? Integer.MAX_VALUE : MAX_DOUBTS;
    boolean grouped = false;
    // Usually one round is enough. But a collector that keeps one hit for each parent, or all hits
    // within a radius, can want more candidates than its k, and so can a clump of vectors that are
    // closer to each other than the codes can resolve.
    while (true) {
      planner.nominate(k, collected == null, subset, request, collector);
      request.subsetSize = subset.size();
      float worst = collect(k, subset, collector, collected, request);
      if (candidates.size < k
          || candidates.size >= (subset.isLazy() ? subset.vectors() : subset.size())
          || collector.earlyTerminated()) {
        return;
      }
      float minScore = collector.minCompetitiveSimilarity();
      grouped |= worst > minScore;
      int factor;
      if (worst > minScore) {
        factor = WIDENING;
      } else if (grouped && sparesCompete(k, minScore)) {
        // An index has not looked around the spares, where a parent's better children may be.
        factor = 2;
      } else if (isInDoubt(k, worst, minScore, collector.k(), request) && doubts++ < maxDoubts) {
        factor = WIDENING;
      } else {
        return;
      }
      collected = collected == null ? new IntHashSet() : collected;
      for (int i = 0; i < candidates.size; i++) {
        collected.add(candidates.ords[i]);
      }
      k = (int) Math.min((long) k * factor, subset.vectors());
    }
  }

  /** Whether any spare might reach the score, unless they are all copies of one vector. */
  private boolean sparesCompete(int k, float minScore) throws IOException {
    if (candidates.distances[k - 1] == candidates.distances[candidates.size - 1]) {
      return false;
    }
    for (int start = k; start < candidates.size; start += batch.length) {
      if (pick(start, Math.min(start + batch.length, candidates.size), minScore) > 0) {
        return true;
      }
    }
    return false;
  }

  /** Whether the codes may have left out more than a trifle of the {@code hits} best vectors. */
  private boolean isInDoubt(int k, float worst, float minScore, int hits, StageRequest request)
      throws IOException {
    if (worst == Float.NEGATIVE_INFINITY || worst == minScore) {
      return worst == minScore && request.allTies;
    }
    if (request.allTies
        && candidates.distances[k - 1] == candidates.distances[candidates.size - 1]) {
      // Copies, which in another stage's rounding score a little less than their equals.
      return true;
    }
    // A quarter of what a target allows: the rest is for the index.
    double tolerated = (1 - request.targetRecall) / 4;
    if (request.targetRecall == 0) {
      if (searcher.isCoarse() && candidates.size >= WIDENING * WIDENING * k) {
        // It has re-ranked as many as all the widening that is allowed would bring.
        return false;
      }
      // Whoever sets a width for coarse codes allows for their errors in it.
      tolerated = searcher.isCoarse() ? TOLERATED_COARSE_MISSES : TOLERATED_MISSES;
    }
    return expectedMisses(k, minScore) > tolerated * hits;
  }

  /**
   * How many vectors that would reach a score the codes have probably placed beyond the last
   * candidate, if vectors go on there as densely as the spares lie.
   */
  private double expectedMisses(int k, float minScore) throws IOException {
    int last = candidates.size - 1;
    float bound = searcher.distanceFor(minScore);
    batch[0] = candidates.ords[last];
    searcher.deviations(batch, 1, bound, values);
    double z = Math.max(0, (candidates.distances[last] - bound) / values[0]);
    if (z > PROMISING) {
      return 0;
    }
    int first = Math.clamp(k - 1, 0, Math.max(0, last - 8));
    double density = (last - first) / (candidates.distances[last] - candidates.distances[first]);
    // Close to the integral of the normal distribution's tail from z on.
    return density * values[0] * 0.4 * Math.exp(-1.25 * z - 0.33 * z * z);
  }

  /**
   * Collects the candidates that are not in {@code skip}.
   *
   * @return their lowest score, or minus infinity if one was not even worth scoring
   */
  private float collect(
      int k, Subset subset, KnnCollector collector, IntHashSet skip, StageRequest request)
      throws IOException {
    float worst = Float.POSITIVE_INFINITY;
    for (int start = 0, end; start < candidates.size; start = end) {
      end =
          Math.min(
              start + (start < k ? Math.min(k - start, batch.length) : SMALL_BATCH),
              candidates.size);
      int count = pick(start, end, collector.minCompetitiveSimilarity());
      searcher.rescore(batch, count, values);
      request.rescored += count;
      worst = count < end - start ? Float.NEGATIVE_INFINITY : worst;
      for (int i = 0; i < count; i++) {
        worst = values[i] < worst ? values[i] : worst;
        if (skip == null || !skip.contains(batch[i])) {
          collector.collect(subset.ordToDoc(batch[i]), values[i]);
        }
      }
    }
    return worst;
  }

  /** Puts in the batch those of the given candidates that might reach a score, and counts them. */
  private int pick(int start, int end, float minScore) throws IOException {
    System.arraycopy(candidates.ords, start, batch, 0, end - start);
    float bound = searcher.distanceFor(minScore);
    if (bound == Float.POSITIVE_INFINITY) {
      return end - start;
    }
    searcher.deviations(batch, end - start, bound, values);
    int count = 0;
    for (int i = 0; i < end - start; i++) {
      if (!(candidates.distances[start + i] - PROMISING * values[i] > bound)) {
        batch[count++] = batch[i];
      }
    }
    return count;
  }
}
