package org.freshet.bench.stream;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.StockContender;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.report.TimePlot;
import org.freshet.bench.run.Run;
import org.freshet.bench.stream.StreamRace.Fresh;
import org.freshet.bench.stream.StreamRace.Point;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;

/**
 * Recall, throughput and the cost of indexing while vectors keep arriving and expiring.
 *
 * <p>Recall is measured after each round with the settings that reached 0.95 after the load, and
 * again with 50 candidates. CPU time is that of the indexing thread, merges included.
 */
public final class StreamSuite implements Suite {
  /** One contender over all rounds after the load. Ratios are to the best stock type. */
  record Row(
      String contender,
      int candidates,
      Recall narrow,
      Recall wide,
      Double queriesPerSecond,
      Double ratio,
      double cpuSeconds,
      Double cpuRatio,
      List<Point> rounds) {}

  /** Recall at fixed settings, and that of a new load of the last round's vectors. */
  record Recall(double mean, double deviation, double last, Double fresh) {
    static Recall of(List<Point> points, ToDoubleFunction<Point> recall, Double fresh) {
      double[] all = points.stream().mapToDouble(recall).toArray();
      double mean = Arrays.stream(all).average().orElseThrow();
      double variance = Arrays.stream(all).map(r -> (r - mean) * (r - mean)).sum() / all.length;
      return new Recall(mean, Math.sqrt(variance), all[all.length - 1], fresh);
    }
  }

  private static final int ROUNDS = 50;
  private static final int QUICK_ROUNDS = 5;

  @Override
  public void run(Run run) throws IOException {
    List<LuceneContender> contenders = new ArrayList<>();
    for (Contender any : run.options().contenders(List.of("freshet", "int8_hnsw", "bbq_hnsw"))) {
      if (!(any instanceof LuceneContender contender)) {
        throw new IllegalArgumentException("[" + any.name() + "] has no segments to stream into");
      }
      contenders.add(contender);
    }
    for (Dataset data : run.data(List.of("wordnet"))) {
      List<LuceneContender> able = run.able(contenders, data, Layout.LOADED);
      compare(run, able, data, Protocol.identical(data));
      if (!data.labels().isEmpty()) {
        compare(run, able, data, Protocol.shifting(data));
      }
      for (LuceneContender contender : able) {
        if (contender instanceof FreshetContender freshet) {
          StageCosts costs = new StageCosts(run, freshet.graphByDefault(), data);
          run.report().add(costs.smallMerge());
          run.report().add(costs.stages());
          run.report().add(costs.disk());
        }
      }
    }
  }

  private static void compare(
      Run run, List<LuceneContender> contenders, Dataset data, Protocol protocol)
      throws IOException {
    StreamRace race = new StreamRace(run, data, protocol);
    List<Point> points = race.run(contenders, run.options().quick() ? QUICK_ROUNDS : ROUNDS);
    Map<String, List<Point>> byName = new LinkedHashMap<>();
    points.forEach(p -> byName.computeIfAbsent(p.contender(), _ -> new ArrayList<>()).add(p));
    List<List<Point>> stock =
        contenders.stream()
            .filter(StockContender.class::isInstance)
            .map(contender -> byName.get(contender.name()))
            .toList();
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < contenders.size(); i++) {
      Fresh fresh = contenders.get(i) instanceof FreshetContender ? race.fresh(i) : null;
      rows.add(row(byName.get(contenders.get(i).name()), fresh, stock));
    }
    String title = "Stream of " + data.name() + ", " + protocol.name();
    run.report()
        .add(
            new Table<>("stream_" + protocol.name(), title, rows)
                .text("contender", Row::contender)
                .number("candidates", "%d", Row::candidates)
                .number("recall", "%.4f", row -> row.narrow().mean())
                .number("deviation", "%.4f", row -> row.narrow().deviation())
                .number("last", "%.4f", row -> row.narrow().last())
                .number("fresh", "%.4f", row -> row.narrow().fresh())
                .number("recall at " + StreamRace.WIDE, "%.4f", row -> row.wide().mean())
                .number("deviation", "%.4f", row -> row.wide().deviation())
                .number("last", "%.4f", row -> row.wide().last())
                .number("fresh", "%.4f", row -> row.wide().fresh())
                .number("queries/s at 0.95", "%,.0f", Row::queriesPerSecond)
                .number("ratio", "%.2f", Row::ratio)
                .number("CPU s", "%.1f", Row::cpuSeconds)
                .number("ratio", "%.2f", Row::cpuRatio));
    if (run.options().plots()) {
      String name = "stream-" + data.name() + "-" + protocol.name();
      plot(
              title,
              "Recall@10 at " + StreamRace.WIDE + " candidates",
              "0.000",
              byName,
              Point::wideRecall)
          .write(run.report().folder().resolve(name + "-recall.png"));
      plot(title, "Queries a second at recall 0.95", "#,##0", byName, Point::queriesPerSecond)
          .write(run.report().folder().resolve(name + "-throughput.png"));
    }
  }

  private static Row row(List<Point> all, Fresh fresh, List<List<Point>> stock) {
    List<Point> steady = all.subList(1, all.size());
    List<Double> rates = new ArrayList<>();
    List<Double> ratios = new ArrayList<>();
    for (Point point : steady) {
      if (point.queriesPerSecond() != null) {
        rates.add(point.queriesPerSecond());
        stock.stream()
            .map(peer -> peer.get(point.round()).queriesPerSecond())
            .filter(Objects::nonNull)
            .max(Double::compare)
            .ifPresent(best -> ratios.add(point.queriesPerSecond() / best));
      }
    }
    Point last = all.getLast();
    return new Row(
        last.contender(),
        last.candidates(),
        Recall.of(steady, Point::recall, fresh == null ? null : fresh.recall()),
        Recall.of(steady, Point::wideRecall, fresh == null ? null : fresh.wideRecall()),
        rates.isEmpty() ? null : new Samples(rates).median(),
        ratios.isEmpty() ? null : new Samples(ratios).median(),
        last.cpuSeconds(),
        stock.stream()
            .map(peer -> last.cpuSeconds() / peer.getLast().cpuSeconds())
            .max(Double::compare)
            .orElse(null),
        all);
  }

  private static TimePlot plot(
      String title,
      String label,
      String format,
      Map<String, List<Point>> points,
      Function<Point, Double> figure) {
    Map<String, List<Double>> lines = new LinkedHashMap<>();
    points.forEach((name, rounds) -> lines.put(name, rounds.stream().map(figure).toList()));
    return new TimePlot(title, label, format, lines);
  }
}
