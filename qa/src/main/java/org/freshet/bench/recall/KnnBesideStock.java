package org.freshet.bench.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.subset.Ask;
import org.freshet.bench.subset.Filter;
import org.freshet.bench.subset.Subject;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;

/**
 * {@code knn} in each family beside a stock type: its recall by default, and its speed if tuned.
 */
record KnnBesideStock(List<Subject> freshet, Subject stock, List<Family> families, Layout layout) {
  /** Elasticsearch's default is one and a half candidates for each hit. */
  private static final int DEFAULT_CANDIDATES = SearchParameters.K * 3 / 2;

  private static final double TARGET = 0.95;
  private static final int TIMED_QUERIES = 200;

  record RecallRow(
      String data,
      Layout layout,
      String contender,
      String family,
      double recall,
      String stock,
      double stockRecall) {}

  /** The figures of a side that did not reach the recall are null, and so is the ratio. */
  record SpeedRow(
      String data,
      Layout layout,
      String contender,
      String family,
      double recall,
      Double candidates,
      Double queriesPerSecond,
      String stock,
      double stockRecall,
      Double stockQueriesPerSecond,
      Double ratio) {}

  /** The recall of a search that gives nothing but k. */
  Table<RecallRow> byDefault() throws IOException {
    List<RecallRow> rows = new ArrayList<>();
    for (Family family : families) {
      Dataset data = family.whole();
      double stockRecall = recallByDefault(stock, data);
      for (Subject subject : freshet) {
        rows.add(
            new RecallRow(
                data.name(),
                layout,
                subject.contender().name(),
                family.name(),
                recallByDefault(subject, data),
                stock.contender().name(),
                stockRecall));
      }
    }
    return new Table<>("knn_default", title("Recall@10 of knn by default"), rows)
        .text("family", RecallRow::family)
        .text("contender", RecallRow::contender)
        .number("recall", "%.3f", RecallRow::recall)
        .number(stock.contender().name(), "%.3f", RecallRow::stockRecall)
        .number("difference", "%+.3f", row -> row.recall() - row.stockRecall());
  }

  /** Queries a second on one thread, with each side tuned to the same recall in each family. */
  Table<SpeedRow> atEqualRecall(Pace pace) throws IOException {
    List<Subject> all = Stream.concat(freshet.stream(), Stream.of(stock)).toList();
    for (Subject subject : all) {
      warmUp(subject, pace);
    }
    Pace alreadyWarm =
        new Pace(
            pace.sample().dividedBy(4),
            pace.sample(),
            pace.rounds(),
            Math.min(pace.heats(), pace.rounds()));
    List<SpeedRow> rows = new ArrayList<>();
    try (ProgressBar bar = Progress.bar("Tuning and timing", families.size())) {
      for (Family family : families) {
        Dataset timed = family.whole().firstQueries(TIMED_QUERIES);
        List<Entrant> entrants = new ArrayList<>();
        for (Subject subject : all) {
          subject.select(timed, new Filter.None());
          entrants.add(new Entrant(subject, timed, subject.contender().knobs(), alreadyWarm));
        }
        List<Race.Result> results = Race.run(entrants, TARGET, 1, pace.rounds());
        for (int i = 0; i < freshet.size(); i++) {
          rows.add(row(freshet.get(i), family.name(), timed, results.get(i), results.getLast()));
        }
        bar.step();
      }
    }
    return new Table<>("knn_speed", title("Speed of knn at recall@10 " + TARGET), rows)
        .text("family", SpeedRow::family)
        .text("contender", SpeedRow::contender)
        .number("recall", "%.3f", SpeedRow::recall)
        .number("candidates", "%.1f", SpeedRow::candidates)
        .number("queries/s", "%,.0f", SpeedRow::queriesPerSecond)
        .number(stock.contender().name() + " recall", "%.3f", SpeedRow::stockRecall)
        .number("its queries/s", "%,.0f", SpeedRow::stockQueriesPerSecond)
        .number("ratio", "%.2f", SpeedRow::ratio);
  }

  private SpeedRow row(
      Subject subject, String family, Dataset timed, Race.Result own, Race.Result peer) {
    return new SpeedRow(
        timed.name(),
        layout,
        subject.contender().name(),
        family,
        own.recall(),
        own.reached() ? own.workload().candidates(timed.queries().length) : null,
        own.reached() ? own.rates().median() : null,
        stock.contender().name(),
        peer.recall(),
        peer.reached() ? peer.rates().median() : null,
        own.reached() && peer.reached() ? own.rates().medianRatioTo(peer.rates()) : null);
  }

  /** With every setting that tuning may choose, so that none of them is timed uncompiled. */
  private void warmUp(Subject subject, Pace pace) throws IOException {
    int rescoring = subject.contender().knobs().contains(Knob.RESCORING) ? SearchParameters.ALL : 0;
    subject.select(families.getFirst().whole(), new Filter.None());
    subject.settle(
        List.of(
            new Ask.Knn(new SearchParameters(DEFAULT_CANDIDATES, 0, false)),
            new Ask.Knn(new SearchParameters(2 * DEFAULT_CANDIDATES, rescoring, false)),
            new Ask.Knn(new SearchParameters(2 * DEFAULT_CANDIDATES, rescoring, true))),
        pace.sample());
  }

  private static double recallByDefault(Subject subject, Dataset data) throws IOException {
    subject.select(data, new Filter.None());
    return subject.recall(data, new Ask.Knn(new SearchParameters(DEFAULT_CANDIDATES, 0, false)));
  }

  private String title(String figure) {
    return figure + ": " + families.getFirst().whole().name() + ", " + layout.title();
  }
}
