package org.freshet.bench.cold;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.lucene.util.Constants;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.ForkedEngine;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.Workload;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;

/**
 * Searches with nothing of an index in the page cache, and with only its hot part there.
 *
 * <p>It evicts the index's own files before each query, which needs Linux.
 */
public final class ColdSuite implements Suite {
  /** Bytes are for each vector, and the other figures for each query. */
  record Row(
      String data,
      String cached,
      String contender,
      double hotBytes,
      double diskBytes,
      double millis,
      double majorFaults,
      double megabytes,
      double overFirst) {}

  private record Lane(BuiltIndex index, Fork<ColdIndex> fork, Workload workload) {}

  private static final List<String> CONTENDERS =
      List.of("freshet", "bbq_disk", "bbq_hnsw", "int8_hnsw");
  private static final int QUERIES = 200;
  private static final int QUERIES_A_ROUND = 20;

  @Override
  public void run(Run run) throws IOException {
    if (!Constants.LINUX) {
      run.report().note("Cold searches", "left out, they need Linux");
      return;
    }
    List<Contender> contenders = run.options().contenders(CONTENDERS);
    if (!contenders.stream().allMatch(LuceneContender.class::isInstance)) {
      throw new IllegalArgumentException("the cold suite takes only contenders that run in Lucene");
    }
    for (Dataset all : run.data(Run.REAL_DATA)) {
      Dataset data = all.firstQueries(QUERIES);
      for (Layout layout : run.options().layouts(List.of(Layout.LOADED))) {
        List<Fork<ColdIndex>> forks = new ArrayList<>();
        try {
          List<Lane> lanes = new ArrayList<>();
          for (BuiltIndex index : run.build(contenders, data, layout)) {
            forks.add(open(run, index));
            tune(run, index, forks.getLast()).ifPresent(lanes::add);
          }
          List<Row> rows = new ArrayList<>(race(lanes, false, run.options().pace().rounds()));
          rows.addAll(race(lanes, true, run.options().pace().rounds()));
          run.report().add(table(rows, data.name() + ", " + layout.title()));
        } finally {
          IOUtils.close(forks);
        }
      }
    }
  }

  private static Fork<ColdIndex> open(Run run, BuiltIndex index) throws IOException {
    // Only serializable values may be captured.
    LuceneContender contender = (LuceneContender) index.contender();
    String folder = index.folder().toString();
    float[][] queries = index.data().queries();
    return run.fork(
        () -> {
          contender.loadKernels();
          return new ColdIndex(Path.of(folder), contender, queries);
        });
  }

  /** Of the settings that are fastest while cached, the one that reads the fewest floats. */
  private static Optional<Lane> tune(Run run, BuiltIndex index, Fork<ColdIndex> fork)
      throws IOException {
    Entrant entrant =
        new Entrant(
            new ForkedEngine(fork), index.data(), index.contender().knobs(), run.options().pace());
    return entrant.finalists(run.options().recalls(0.95).getFirst()).stream()
        .min(Comparator.comparingInt(workload -> workload.high().rescored()))
        .map(workload -> new Lane(index, fork, workload));
  }

  private static List<Row> race(List<Lane> lanes, boolean hot, int rounds) throws IOException {
    Map<Lane, List<ColdIndex.Cost>> costs = new HashMap<>();
    List<Samples> times =
        Samples.interleaved(
            lanes,
            rounds,
            lane -> {
              Workload workload = lane.workload;
              ColdIndex.Cost cost =
                  lane.fork.call(index -> index.run(workload, hot, QUERIES_A_ROUND));
              costs.computeIfAbsent(lane, _ -> new ArrayList<>()).add(cost);
              return cost.millis();
            });
    List<Row> rows = new ArrayList<>();
    for (Lane lane : lanes) {
      Samples own = times.get(rows.size());
      double size = lane.index.data().size();
      rows.add(
          new Row(
              lane.index.data().name(),
              hot ? "the hot part" : "nothing",
              lane.index.contender().name(),
              lane.fork.call(ColdIndex::hotBytes) / size,
              lane.index.facts().diskBytes() / size,
              own.median(),
              costs.get(lane).stream().mapToDouble(ColdIndex.Cost::majorFaults).sum() / rounds,
              costs.get(lane).stream().mapToDouble(ColdIndex.Cost::megabytes).sum() / rounds,
              own.medianRatioTo(times.getFirst())));
    }
    return rows;
  }

  private static Table<Row> table(List<Row> rows, String title) {
    return new Table<>("cold", "Searches with little memory: " + title, rows)
        .text("cached", Row::cached)
        .text("contender", Row::contender)
        .number("hot bytes", "%.0f", Row::hotBytes)
        .number("on disk", "%,.0f", Row::diskBytes)
        .number("milliseconds", "%.2f", Row::millis)
        .number("major faults", "%,.0f", Row::majorFaults)
        .number("MB read", "%.2f", Row::megabytes)
        .number("time over the first", "%.2f", Row::overFirst);
  }
}
