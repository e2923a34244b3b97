package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/** What a time window over one stage saves. */
record StageWindow(Dataset data, Pace pace) {
  record StageRow(String data, String search, double recall, double rate, double cost) {}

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
