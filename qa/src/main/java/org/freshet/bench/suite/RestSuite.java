package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.QueryLoop;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;

/** Bulk load with force-merge, and search, over HTTP on a real node. */
public final class RestSuite implements Suite {
  private static final int WARM_UP_REQUESTS = 10;

  /** A request runs through far more code than a Lucene search, all of it to be compiled. */
  private static final int WARM_UP_FACTOR = 4;

  record LoadRow(
      String data,
      String contender,
      double seconds,
      double speedUp,
      String speedUpOver,
      List<Double> rounds) {}

  @Override
  public void run(Run run) throws IOException {
    Options options = run.options();
    List<LuceneContender> contenders = run.onNode(options.contenders(Contender.TYPES));
    if (contenders.isEmpty()) {
      return;
    }
    List<Dataset> sets = run.data(Run.REAL_DATA);
    try (LocalNode node = run.startNode()) {
      for (Dataset data : sets) {
        List<LuceneContender> able = run.able(contenders, data, Layout.SINGLE);
        if (!able.isEmpty()) {
          compare(run, node, data, able);
        }
      }
    }
  }

  private static void compare(Run run, LocalNode node, Dataset data, List<LuceneContender> able)
      throws IOException {
    Options options = run.options();
    try (Lineup lineup = new Lineup(options.pace().warmingLonger(WARM_UP_FACTOR))) {
      List<RestIndex> indexes = new ArrayList<>();
      for (LuceneContender contender : able) {
        RestIndex index = new RestIndex(node.uri(), "bench-" + indexes.size(), contender);
        indexes.add(index);
        lineup.add(contender, data, new QueryLoop(index, data.queries()));
      }
      run.report().add(loadTable(data, able, load(data, indexes, options.builds())));

      String title = data.name() + " over REST, one segment";
      List<Lineup.Outcome> outcomes = lineup.race(options.recalls(0.95), options.threads());
      run.report()
          .add(
              SearchRow.table(
                  "rest_search",
                  "Search: " + title,
                  data,
                  Layout.SINGLE,
                  lineup.contenders(),
                  outcomes));
      if (options.plots() && !options.quick()) {
        run.report().add("rest-" + data.name(), lineup.plot(title + ", one client"));
      }
    }
  }

  private static List<Samples> load(Dataset data, List<RestIndex> indexes, int rounds)
      throws IOException {
    List<Bulk> documents = RestIndex.documents(data);
    List<Bulk> few = documents.subList(0, Math.min(documents.size(), WARM_UP_REQUESTS));
    try (ProgressBar bar = Progress.bar("Loading " + data.name(), (rounds + 1L) * indexes.size())) {
      for (RestIndex index : indexes) {
        index.recreate(data);
        index.loadAndMerge(few);
        bar.step();
      }
      return Samples.interleaved(
          indexes,
          rounds,
          index -> {
            index.recreate(data);
            long start = System.nanoTime();
            index.loadAndMerge(documents);
            bar.step();
            return (System.nanoTime() - start) / 1e9;
          });
    }
  }

  private static Table<LoadRow> loadTable(
      Dataset data, List<LuceneContender> contenders, List<Samples> seconds) {
    Baseline baseline = Baseline.of(contenders, seconds, Baseline.LOWER_IS_BETTER).orElseThrow();
    List<LoadRow> rows = new ArrayList<>();
    for (int i = 0; i < contenders.size(); i++) {
      rows.add(
          new LoadRow(
              data.name(),
              contenders.get(i).name(),
              seconds.get(i).median(),
              baseline.samples().medianRatioTo(seconds.get(i)),
              baseline.name(),
              seconds.get(i).values()));
    }
    return new Table<>("rest_load", "Bulk load and force-merge: " + data.name(), rows)
        .text("contender", LoadRow::contender)
        .number("seconds", "%.1f", LoadRow::seconds)
        .number("speed-up", "%.2f", LoadRow::speedUp)
        .text("over", LoadRow::speedUpOver);
  }
}
