package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Race;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/** How search and build time grow from a tenth of a data set to all of it, on one thread. */
public final class ScaleSuite implements Suite {
  record Row(
      String data,
      double targetRecall,
      String contender,
      Double smallQueriesPerSecond,
      Double largeQueriesPerSecond,
      Double searchTimeGrowth,
      double smallBuildSeconds,
      double largeBuildSeconds,
      double buildTimeGrowth,
      String timed) {}

  @Override
  public void run(Run run) throws IOException {
    for (Dataset large : run.data(List.of("generated"))) {
      Dataset small = large.head(Math.ceilDiv(large.size(), 10));
      List<Contender> contenders =
          run.able(run.options().contenders(List.of("freshet", "int8_hnsw")), small, Layout.SINGLE);
      List<BuiltIndex> smaller = run.build(contenders, small, Layout.SINGLE);
      List<BuiltIndex> larger = run.build(contenders, large, Layout.SINGLE);
      List<Row> rows = new ArrayList<>();
      try (Lineup lineup = new Lineup(run.options().pace())) {
        lineup.open(run, smaller);
        lineup.open(run, larger);
        for (Lineup.Outcome outcome : lineup.race(run.options().recalls(0.95), List.of(1))) {
          for (int i = 0; i < contenders.size(); i++) {
            Race.Result before = outcome.results().get(i);
            Race.Result after = outcome.results().get(contenders.size() + i);
            rows.add(row(outcome.target(), smaller.get(i), before, larger.get(i), after));
          }
        }
      }
      String title =
          String.format(
              Locale.ROOT,
              "Scaling: %s, %,d to %,d vectors",
              large.name(),
              small.size(),
              large.size());
      run.report()
          .add(
              new Table<>("scale", title, rows)
                  .number("target", "%s", Row::targetRecall)
                  .text("contender", Row::contender)
                  .number("queries/s", "%,.0f", Row::smallQueriesPerSecond)
                  .number("then", "%,.0f", Row::largeQueriesPerSecond)
                  .number("time grows", "%.2fx", Row::searchTimeGrowth)
                  .number("build s", "%.1f", Row::smallBuildSeconds)
                  .number("then", "%.1f", Row::largeBuildSeconds)
                  .number("time grows", "%.1fx", Row::buildTimeGrowth)
                  .text("builds timed", Row::timed));
    }
  }

  private static Row row(
      double target, BuiltIndex small, Race.Result before, BuiltIndex large, Race.Result after) {
    return new Row(
        large.data().name(),
        target,
        large.contender().name(),
        before.reached() ? before.rates().median() : null,
        after.reached() ? after.rates().median() : null,
        before.reached() && after.reached() ? before.rates().medianRatioTo(after.rates()) : null,
        small.facts().seconds(),
        large.facts().seconds(),
        large.facts().seconds() / small.facts().seconds(),
        (small.cached() ? small : large).timed());
  }
}
