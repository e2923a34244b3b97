package org.freshet.bench.measure;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.freshet.tools.data.Dataset;

/** One engine in a {@link Race}, which learns the settings that show it at its best. */
public final class Entrant {
  /** A runner-up this close to the fastest setting may only have been unlucky, so it races too. */
  private static final double CLOSE = 0.93;

  private static final double CURVE_TOP = 0.998;
  private static final int CURVE_MAX_CANDIDATES = 700;
  private static final int CURVE_MIN_FOR_LISTS = 200;

  /** What can be set on a search, beside its candidates. */
  public enum Knob {
    RESCORING,
    EARLY_TERMINATION,
    /**
     * The candidates stand for a {@link SearchParameters#visitedShare share} of an index's lists.
     */
    VISITED_SHARE
  }

  private final Engine engine;
  private final Set<Knob> knobs;
  private final Pace pace;
  private final RecallSearch search;
  private final Map<Double, List<Workload>> finalists = new HashMap<>();
  private final Set<SearchParameters> winningSettings = new LinkedHashSet<>();
  private boolean warm;

  /** An engine whose hits are judged against this data set. The caller closes the engine. */
  public Entrant(Engine engine, Dataset data, Set<Knob> knobs, Pace pace) {
    this.engine = engine;
    this.knobs = knobs;
    this.pace = pace;
    search = new RecallSearch(engine, data, knobs.contains(Knob.VISITED_SHARE));
  }

  /** The fastest one or two workloads that have the target recall; none if it is out of reach. */
  public List<Workload> finalists(double target) throws IOException {
    if (!finalists.containsKey(target)) {
      warmUp();
      List<Workload> fastest = tune(target);
      fastest.stream()
          .limit(1)
          .forEach(w -> winningSettings.add(w.low().withCandidates(SearchParameters.K)));
      for (Workload workload : fastest) {
        // Tuning has taken new paths through the code, which is then compiled again.
        engine.warmUp(workload, Duration.ZERO);
      }
      finalists.put(target, fastest);
    }
    return finalists.get(target);
  }

  /** A sweep of candidates with each setting that has won at some recall. */
  public List<Workload> sweep() throws IOException {
    warmUp();
    List<Workload> sweep = new ArrayList<>();
    for (SearchParameters start : winningSettings.isEmpty() ? Set.of(plain()) : winningSettings) {
      double last = 0;
      boolean lists = knobs.contains(Knob.VISITED_SHARE);
      for (int window = lists ? CURVE_MIN_FOR_LISTS : SearchParameters.K;
          window <= (lists ? RecallSearch.MAX_CANDIDATES : CURVE_MAX_CANDIDATES);
          window = lists ? window * 5 / 4 : window * 3 / 2) {
        double recall = search.recall(start.withCandidates(window));
        boolean flat = recall - last < 0.02 * (1 - last);
        if (last >= CURVE_TOP || (flat && !lists)) {
          break;
        }
        if (!flat) {
          sweep.add(Workload.of(start.withCandidates(window)));
          last = recall;
        }
      }
    }
    return sweep;
  }

  double time(Workload workload, int threads) throws IOException {
    return engine.throughput(workload, threads, pace.sample());
  }

  double timeBriefly(Workload workload) throws IOException {
    return engine.throughput(workload, 1, pace.sample().dividedBy(3));
  }

  double recall(Workload workload) throws IOException {
    return search.recall(workload);
  }

  double highestRecall() {
    return search.highest();
  }

  private List<Workload> tune(double target) throws IOException {
    List<Workload> fastest =
        fastest(
            knobs.contains(Knob.RESCORING)
                ? search.overDepths(target)
                : search.reach(plain(), target, RecallSearch.MAX_CANDIDATES).stream().toList());
    if (fastest.isEmpty() || !knobs.contains(Knob.EARLY_TERMINATION)) {
      return fastest;
    }
    SearchParameters best = fastest.getFirst().low();
    SearchParameters early = new SearchParameters(best.candidates(), best.rescoring(), true);
    List<Workload> withEarly = new ArrayList<>(fastest);
    search.reach(early, target, RecallSearch.MAX_CANDIDATES).ifPresent(withEarly::add);
    return withEarly.size() > fastest.size() ? fastest(withEarly) : fastest;
  }

  private List<Workload> fastest(List<Workload> workloads) throws IOException {
    if (workloads.size() < 2) {
      return workloads;
    }
    List<Double> rates = heats(workloads).stream().map(Samples::median).toList();
    double top = rates.stream().max(Double::compare).orElseThrow();
    return IntStream.range(0, workloads.size())
        .boxed()
        .filter(i -> rates.get(i) >= CLOSE * top)
        .sorted(Comparator.comparing(rates::get).reversed())
        .limit(2)
        .map(workloads::get)
        .toList();
  }

  private List<Samples> heats(List<Workload> workloads) throws IOException {
    return Samples.interleaved(workloads, pace.heats(), this::timeBriefly);
  }

  private void warmUp() throws IOException {
    if (!warm) {
      engine.warmUp(Workload.of(plain().withCandidates(3 * SearchParameters.K)), pace.warmUp());
      warm = true;
    }
  }

  private SearchParameters plain() {
    return new SearchParameters(
        SearchParameters.K, knobs.contains(Knob.RESCORING) ? SearchParameters.ALL : 0, false);
  }
}
