package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/** How well {@code target_recall} is met without a filter, and what time windows save. */
record Unfiltered(Dataset data, Pace pace) {
  record TargetRow(
      String data,
      Layout layout,
      int k,
      double target,
      double recall,
      double rate,
      int candidates,
      double cost) {}

  record StageRow(String data, String search, double recall, double rate, double cost) {}

  private static final int MAX_CANDIDATES = 10_000;

  /** Each target at each k, beside the fewest candidates that reach it. */
  Table<TargetRow> targets(Subject freshet, Layout layout) throws IOException {
    freshet.select(data, new Filter.None());
    List<TargetRow> rows = new ArrayList<>();
    for (int k : new int[] {1, 10, 100}) {
      for (double target : new double[] {0.9, 0.95, 0.99}) {
        Ask auto = new Ask.AtRecall(k, (float) target, Strategy.AUTO);
        Ask.HandSet handSet = fewestCandidates(freshet, k, target);
        double recall = freshet.recall(data, auto);
        List<Samples> rates =
            Samples.interleaved(
                List.of(auto, handSet), pace.rounds(), ask -> freshet.rate(ask, pace.sample()));
        double cost = rates.getLast().medianRatioTo(rates.getFirst());
        rows.add(
            new TargetRow(
                data.name(),
                layout,
                k,
                target,
                recall,
                rates.getFirst().median(),
                handSet.candidates(),
                cost));
      }
    }
    return new Table<>(
            "targets",
            "Target recall without a filter: " + data.name() + ", " + layout.title(),
            rows)
        .number("k", "%d", TargetRow::k)
        .number("target", "%s", TargetRow::target)
        .number("recall", "%.3f", TargetRow::recall)
        .number("queries/s", "%,.0f", TargetRow::rate)
        .number("best num_candidates", "%d", TargetRow::candidates)
        .number("cost over that", "%.2f", TargetRow::cost);
  }

  private Ask.HandSet fewestCandidates(Subject freshet, int k, double target) throws IOException {
    int tooFew = k - 1;
    int enough = k;
    while (enough < MAX_CANDIDATES && freshet.recall(data, new Ask.HandSet(k, enough)) < target) {
      tooFew = enough;
      enough *= 2;
    }
    while (enough - tooFew > Math.max(1, enough / 20)) {
      int middle = (tooFew + enough) / 2;
      if (freshet.recall(data, new Ask.HandSet(k, middle)) < target) {
        tooFew = middle;
      } else {
        enough = middle;
      }
    }
    return new Ask.HandSet(k, enough);
  }

  /** A search of all {@code stages} equal stages, beside one whose window is the middle stage. */
  Table<StageRow> window(Subject staged, int stages) throws IOException {
    int stage = Math.ceilDiv(data.size(), stages);
    int from = stages / 2 * stage;
    Ask ask = new Ask.AtRecall(SearchParameters.K, 0.95f, Strategy.AUTO);
    List<Filter> filters = List.of(new Filter.None(), new Filter.Window(from, from + stage - 1L));
    List<Dataset> judged =
        List.of(data, data.among(id -> id >= from && id < from + stage, SearchParameters.K));
    double[] recalls = new double[filters.size()];
    for (int i = 0; i < recalls.length; i++) {
      staged.select(data, filters.get(i));
      staged.rate(ask, pace.warmUp().dividedBy(2));
      recalls[i] = staged.recall(judged.get(i), ask);
    }
    List<Samples> rates =
        Samples.interleaved(
            filters,
            pace.rounds(),
            filter -> {
              staged.select(data, filter);
              return staged.rate(ask, pace.sample());
            });
    List<StageRow> rows = new ArrayList<>();
    for (int i = 0; i < recalls.length; i++) {
      String search = i == 0 ? "all stages" : "a window over one";
      double cost = rates.getFirst().medianRatioTo(rates.get(i));
      rows.add(new StageRow(data.name(), search, recalls[i], rates.get(i).median(), cost));
    }
    return new Table<>("stages", stages + " stages: " + data.name(), rows)
        .text("search", StageRow::search)
        .number("recall", "%.3f", StageRow::recall)
        .number("queries/s", "%,.0f", StageRow::rate)
        .number("cost", "%.2f", StageRow::cost);
  }
}
