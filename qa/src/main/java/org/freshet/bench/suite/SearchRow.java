package org.freshet.bench.suite;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.tools.data.Dataset;

/**
 * One contender's throughput at one recall. Its figures are null if it did not reach the recall.
 */
record SearchRow(
    String data,
    Layout layout,
    int threads,
    double targetRecall,
    String contender,
    double recall,
    Double queriesPerSecond,
    Double ratio,
    String ratioTo,
    Double candidates,
    String setting,
    List<Double> rounds) {

  static Table<SearchRow> table(
      String key,
      String title,
      Dataset data,
      Layout layout,
      List<Contender> contenders,
      List<Lineup.Outcome> outcomes) {
    List<SearchRow> rows = new ArrayList<>();
    for (Lineup.Outcome outcome : outcomes) {
      List<Samples> rates = outcome.results().stream().map(Race.Result::rates).toList();
      Optional<Baseline> baseline = Baseline.of(contenders, rates, Baseline.HIGHER_IS_BETTER);
      for (int i = 0; i < contenders.size(); i++) {
        if (outcome.threads() > 1 && !contenders.get(i).searchesInParallel()) {
          continue;
        }
        Race.Result result = outcome.results().get(i);
        boolean reached = result.reached();
        boolean lists = contenders.get(i).knobs().contains(Knob.VISITED_SHARE);
        Optional<Baseline> against = baseline.filter(_ -> reached);
        rows.add(
            new SearchRow(
                data.name(),
                layout,
                outcome.threads(),
                outcome.target(),
                contenders.get(i).name(),
                result.recall(),
                reached ? result.rates().median() : null,
                against.map(b -> result.rates().medianRatioTo(b.samples())).orElse(null),
                against.map(Baseline::name).orElse(""),
                reached && !lists ? result.workload().candidates(data.queries().length) : null,
                reached ? describe(result.workload().high(), lists) : "recall not reached",
                reached ? result.rates().values() : List.of()));
      }
    }
    return new Table<>(key, title, rows)
        .number("threads", "%d", SearchRow::threads)
        .number("target", "%s", SearchRow::targetRecall)
        .text("contender", SearchRow::contender)
        .number("recall", "%.4f", SearchRow::recall)
        .number("queries/s", "%,.0f", SearchRow::queriesPerSecond)
        .number("ratio", "%.2f", SearchRow::ratio)
        .text("to", SearchRow::ratioTo)
        .number("candidates", "%.1f", SearchRow::candidates)
        .text("setting", SearchRow::setting);
  }

  private static String describe(SearchParameters effort, boolean lists) {
    List<String> parts = new ArrayList<>();
    if (lists) {
      parts.add(String.format(Locale.ROOT, "visit %.2f%%", 100 * effort.visitedShare()));
    }
    if (effort.rescoring() > 0) {
      boolean all = effort.rescoring() == SearchParameters.ALL && !lists;
      parts.add("rescore " + (all ? "all" : effort.rescored()));
    }
    if (effort.earlyTermination()) {
      parts.add("early stop");
    }
    return String.join(", ", parts);
  }
}
