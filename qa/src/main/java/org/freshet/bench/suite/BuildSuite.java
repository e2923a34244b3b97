package org.freshet.bench.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;

/** The time that one thread takes to build an index. */
public final class BuildSuite implements Suite {
  record Row(
      String data,
      Layout layout,
      String contender,
      int segments,
      double seconds,
      double speedUp,
      String speedUpOver,
      String timed,
      double firstBuildCpuSeconds,
      List<Double> rounds) {}

  @Override
  public void run(Run run) throws IOException {
    List<Contender> contenders = run.options().contenders(Contender.TYPES);
    for (Dataset data : run.data(Run.REAL_DATA)) {
      for (Layout layout : run.options().layouts()) {
        compare(run, "build", run.build(contenders, data, layout), layout);
      }
    }
  }

  /** Reports the build times of indexes of one data set under the given key. */
  static void compare(Run run, String key, List<BuiltIndex> indexes, Layout layout)
      throws IOException {
    if (indexes.isEmpty()) {
      return;
    }
    List<Samples> seconds = seconds(run, indexes, layout);
    List<Contender> contenders = indexes.stream().map(BuiltIndex::contender).toList();
    Baseline baseline = Baseline.of(contenders, seconds, Baseline.LOWER_IS_BETTER).orElseThrow();
    String data = indexes.getFirst().data().name();
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < indexes.size(); i++) {
      BuiltIndex index = indexes.get(i);
      rows.add(
          new Row(
              data,
              layout,
              index.contender().name(),
              index.facts().footprint().segments(),
              seconds.get(i).median(),
              baseline.samples().medianRatioTo(seconds.get(i)),
              baseline.name(),
              run.options().builds() > 1 ? "this run" : index.timed(),
              index.facts().cpuSeconds(),
              seconds.get(i).values()));
    }

    run.report()
        .add(
            new Table<>(key, "Build: " + data + ", " + layout.title() + ", one thread", rows)
                .text("contender", Row::contender)
                .number("segments", "%d", Row::segments)
                .number("seconds", "%.1f", Row::seconds)
                .number("speed-up", "%.2f", Row::speedUp)
                .text("over", Row::speedUpOver)
                .text("timed", Row::timed));
  }

  private static List<Samples> seconds(Run run, List<BuiltIndex> indexes, Layout layout)
      throws IOException {
    List<Samples> first =
        indexes.stream().map(index -> new Samples(List.of(index.facts().seconds()))).toList();
    if (run.options().builds() == 1) {
      return first;
    }
    // The builds that made the indexes count as a round only if all of them were in this run.
    int reused = indexes.stream().anyMatch(BuiltIndex::cached) ? 0 : 1;
    int rounds = run.options().builds() - reused;
    List<Samples> more;
    try (ProgressBar bar = Progress.bar("Building again", (long) rounds * indexes.size())) {
      more =
          Samples.interleaved(
              indexes,
              rounds,
              index -> {
                double seconds =
                    run.indexes().timeAgain(index.contender(), index.data(), layout).seconds();
                bar.step();
                return seconds;
              });
    }
    List<Samples> all = new ArrayList<>();
    for (int i = 0; i < indexes.size(); i++) {
      Stream<Double> earlier = first.get(i).values().stream().limit(reused);
      all.add(new Samples(Stream.concat(earlier, more.get(i).values().stream()).toList()));
    }
    return all;
  }
}
