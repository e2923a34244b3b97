package org.freshet.bench.measure;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freshet.tools.data.Dataset;

/** Finds the workloads with which one engine just reaches a recall. It times nothing. */
final class RecallSearch {
  static final int MAX_CANDIDATES = 4000;

  /** Depths of rescoring to try, deepest first, after rescoring every candidate. */
  private static final List<Integer> DEPTHS = List.of(400, 200, 100, 70, 50, 30, 20, 15, 12, 0);

  /** Bisection stops when the two windows are this close; the mix of them does the rest. */
  private static final double RESOLUTION = 0.1;

  /** A window half as large again that closes less of the gap than this has hit a ceiling. */
  private static final double MIN_PROGRESS = 0.03;

  private static final int SMALL_WINDOW = 200;
  private static final double ROUNDING = 1e-9;

  private final Engine engine;
  private final Dataset data;
  private final Map<SearchParameters, double[]> recalls = new HashMap<>();

  /** Whether recall rises in steps, a list at a time, so that a level stretch is no ceiling. */
  private final boolean stepwise;

  RecallSearch(Engine engine, Dataset data, boolean stepwise) {
    this.stepwise = stepwise;
    this.engine = engine;
    this.data = data;
  }

  /** One workload for each depth of rescoring that could be the fastest. */
  List<Workload> overDepths(double target) throws IOException {
    List<Workload> workloads = new ArrayList<>();
    reach(
            new SearchParameters(SearchParameters.K, SearchParameters.ALL, false),
            target,
            MAX_CANDIDATES)
        .ifPresent(workloads::add);
    if (workloads.isEmpty()) {
      return workloads;
    }
    // Less rescoring never needs fewer candidates, and saves too little to pay for thrice as many.
    int fewest = workloads.getFirst().high().candidates();
    for (int depth : DEPTHS) {
      if (depth < fewest) {
        SearchParameters start =
            new SearchParameters(workloads.getLast().low().candidates(), depth, false);
        Optional<Workload> found = reach(start, target, Math.min(MAX_CANDIDATES, 3 * fewest));
        if (found.isEmpty()) {
          break;
        }
        workloads.add(found.get());
      }
    }
    return workloads;
  }

  /** The least workload that reaches the target, with from {@code start} to {@code limit}. */
  Optional<Workload> reach(SearchParameters start, double target, int limit) throws IOException {
    if (reaches(start, target)) {
      return Optional.of(Workload.of(start));
    }
    SearchParameters low = start;
    SearchParameters high = wider(low, limit);
    while (!reaches(high, target)) {
      double progress = (recall(high) - recall(low)) / (target - recall(low));
      if (high.candidates() >= limit
          || (!stepwise && high.candidates() > SMALL_WINDOW && progress < MIN_PROGRESS)) {
        return Optional.empty();
      }
      low = high;
      high = wider(low, limit);
    }
    while (high.candidates() - low.candidates() > Math.max(1, low.candidates() * RESOLUTION)) {
      SearchParameters middle = low.withCandidates((low.candidates() + high.candidates()) / 2);
      if (reaches(middle, target)) {
        high = middle;
      } else {
        low = middle;
      }
    }
    int highQueries = 0;
    while (recall(new Workload(low, high, highQueries)) < target - ROUNDING) {
      highQueries++;
    }
    return Optional.of(new Workload(low, high, highQueries));
  }

  double recall(SearchParameters effort) throws IOException {
    return recall(Workload.of(effort));
  }

  double recall(Workload workload) throws IOException {
    double[] low = byQuery(workload.low());
    double[] high = byQuery(workload.high());
    double sum = 0;
    for (int query = 0; query < low.length; query++) {
      sum += query < workload.highQueries() ? high[query] : low[query];
    }
    return sum / low.length;
  }

  /** The highest recall of any effort tried so far. */
  double highest() {
    return recalls.values().stream()
        .mapToDouble(byQuery -> Arrays.stream(byQuery).average().orElseThrow())
        .max()
        .orElse(0);
  }

  private boolean reaches(SearchParameters effort, double target) throws IOException {
    return recall(effort) >= target - ROUNDING;
  }

  private static SearchParameters wider(SearchParameters effort, int limit) {
    return effort.withCandidates(Math.min(limit, effort.candidates() * 3 / 2));
  }

  private double[] byQuery(SearchParameters effort) throws IOException {
    double[] byQuery = recalls.get(effort);
    if (byQuery == null) {
      int[][] hits = engine.hits(effort);
      byQuery = new double[hits.length];
      Arrays.setAll(byQuery, query -> data.recall(query, hits[query], SearchParameters.K));
      recalls.put(effort, byQuery);
    }
    return byQuery;
  }
}
