package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.search.KnnCollector;
import org.freshet.graph.Opening;
import org.freshet.stage.Candidates;
import org.freshet.stage.ExactStage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageIndex.Target;
import org.freshet.stage.StageSearcher;

/**
 * Serves {@link RangeRequest}s from one stage of any type. It asks the index for ever more of the
 * nearest until they end outside the radius, or scans the codes if that costs less. For one thread.
 */
final class RangeSearch {
  private static final int FIRST_K = 10;
  private static final int MAX_K = 1 << 29;
  private static final int MAX_GROWTH = 16;
  private static final int MAX_EXTRA_WIDTH = 1000;

  /** The recall that is promised, and the one to aim at where that costs little more. */
  private static final float RECALL = 0.99f;

  private static final float WARY_RECALL = 0.996f;

  /**
   * Misses fall mostly on the farthest results, so this recall is enough for the nearer half. It is
   * taken where the others cost {@link #AFFORDABLE} times as much, as a few stray queries can
   * cause.
   */
  private static final float QUICK_RECALL = 0.98f;

  private static final double AFFORDABLE = 3;

  /** Within this share of the tenth's squared distance lie only near copies, which are easy. */
  private static final float TIGHT = 1f / 3;

  /** The next k is this many times the matches that are expected. */
  private static final double OVERSHOOT = 2.5;

  /** A code is nominated within this many standard deviations of the radius. */
  private static final float PROMISING = 3.5f;

  /** The index has gone far enough when its last candidate is this many beyond the radius. */
  private static final float CLEAR = 2.5f;

  /** Checking the caller's documents misses nothing, which is worth this factor in cost. */
  private static final double CERTAINTY = 4;

  /** The cost of a check beside reading the floats, and that of holding a code to its limit. */
  private static final double CHECK_COST = 30;

  private static final double LIMIT_COST = 8;

  /** Keeping k candidates in order costs this times k squared, which tells in the thousands. */
  private static final double ORDERING_COST = 0.5;

  private static final int BATCH = 64;

  private final StageSearcher searcher;
  private final Candidates candidates;
  private final int[] ords = new int[BATCH];
  private final float[] distances = new float[BATCH];
  private final float[] limits = new float[BATCH];

  RangeSearch(StageSearcher searcher, Candidates candidates) {
    this.searcher = searcher;
    this.candidates = candidates;
  }

  void search(
      float[] query, FloatVectorValues vectors, RangeRequest request, KnnCollector collector)
      throws IOException {
    double checkCost = request.checks * (CHECK_COST + ExactStage.DIMENSION_COST * query.length);
    double scanCost = vectors.size() * (searcher.scanCost() + LIMIT_COST);
    double walkBudget = Math.min(scanCost, checkCost / CERTAINTY);
    StageIndex index = request.exact ? null : searcher.index();
    boolean walks = index != null && index.cost(FIRST_K, 1, QUICK_RECALL) < walkBudget;
    if (!(walks || scanCost < checkCost) || request.leastScore <= 0) {
      return;
    }
    searcher.setQuery(query);
    if (walks && walk(index, searcher.distanceFor(request.leastScore), walkBudget, collector)) {
      for (int start = 0; start < candidates.size; start += BATCH) {
        int count = Math.min(BATCH, candidates.size - start);
        System.arraycopy(candidates.ords, start, ords, 0, count);
        System.arraycopy(candidates.distances, start, distances, 0, count);
        nominate(count, vectors, request, collector);
      }
      request.served = true;
    } else if (scanCost < checkCost) {
      request.served = scan(vectors, request, collector);
    }
  }

  /** Says whether the candidates now hold what lies within the radius. */
  private boolean walk(StageIndex index, float radius, double budget, KnnCollector collector)
      throws IOException {
    double spent = index.cost(FIRST_K, 1, QUICK_RECALL);
    if (!findNearest(index, FIRST_K, QUICK_RECALL, budget, collector)) {
      return false;
    }
    if (candidates.size < FIRST_K || isTight(radius)) {
      return true;
    }
    for (int k = nextK(FIRST_K, radius); ; k = nextK(k, radius)) {
      float recall = recallFor(index, k);
      spent += index.cost(k, 1, recall) + ORDERING_COST * k * k;
      if (!(spent < budget) || !findNearest(index, k, recall, budget, collector)) {
        return false;
      }
      if (candidates.size < k) {
        return true;
      }
      int trusted = recall < RECALL ? k / 2 : k;
      if (candidates.distances[trusted - 1] > radius && endsClearOf(radius)) {
        return true;
      }
    }
  }

  private static float recallFor(StageIndex index, int k) {
    double limit = AFFORDABLE * index.cost(k, 1, QUICK_RECALL);
    if (index.cost(k, 1, WARY_RECALL) < limit) {
      return WARY_RECALL;
    }
    return index.cost(k, 1, RECALL) < limit ? RECALL : QUICK_RECALL;
  }

  private boolean findNearest(
      StageIndex index, int k, float recall, double budget, KnnCollector collector)
      throws IOException {
    candidates.size = 0;
    Target target =
        new Target(
            k, 2 * k, recall, 2 * k + MAX_EXTRA_WIDTH, Float.POSITIVE_INFINITY, Opening.NONE);
    return index.search(target, null, 1, budget, _ -> !collector.earlyTerminated(), candidates);
  }

  /** Never under inner products, where a search that finds positive distances gives up. */
  private boolean isTight(float radius) throws IOException {
    float tenth = candidates.distances[FIRST_K - 1];
    return tenth > 0 && radius < TIGHT * tenth && endsClearOf(radius);
  }

  private boolean endsClearOf(float radius) throws IOException {
    int last = candidates.size - 1;
    ords[0] = candidates.ords[last];
    searcher.deviations(ords, 1, radius, limits);
    return candidates.distances[last] > radius + CLEAR * limits[0];
  }

  /** Supposes that the number of vectors goes on growing with the distance as it has so far. */
  private int nextK(int k, float radius) {
    float reached = candidates.distances[k - 1];
    double quadruplings = (radius - reached) / (reached - candidates.distances[k / 4]);
    double growth = Double.isNaN(quadruplings) ? MAX_GROWTH : OVERSHOOT * Math.pow(4, quadruplings);
    return (int) Math.min(k * Math.clamp(growth, 2, MAX_GROWTH), MAX_K);
  }

  private boolean scan(FloatVectorValues vectors, RangeRequest request, KnnCollector collector)
      throws IOException {
    for (int start = 0; start < vectors.size(); start += BATCH) {
      if (collector.earlyTerminated()) {
        return false;
      }
      int count = Math.min(BATCH, vectors.size() - start);
      for (int i = 0; i < count; i++) {
        ords[i] = start + i;
      }
      searcher.measure(ords, count, distances);
      nominate(count, vectors, request, collector);
    }
    return true;
  }

  private void nominate(
      int count, FloatVectorValues vectors, RangeRequest request, KnnCollector collector)
      throws IOException {
    if (request.exact) {
      searcher.limits(ords, count, request.leastScore, limits);
    } else {
      float radius = searcher.distanceFor(request.leastScore);
      searcher.deviations(ords, count, radius, limits);
      for (int i = 0; i < count; i++) {
        limits[i] = radius + PROMISING * limits[i];
      }
    }
    for (int i = 0; i < count; i++) {
      if (!(distances[i] > limits[i])) {
        collector.collect(vectors.ordToDoc(ords[i]), Float.NaN);
      }
    }
  }
}
