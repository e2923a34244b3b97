package org.freshet.bench.suite;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.LiveHeap;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/**
 * How search time, build time and heap grow with the number of vectors, on one thread.
 *
 * <p>Each size is the start of the largest. The heap is what survives a full collection, less what
 * the JVM held before, so a brief peak of a build can be missed.
 */
public final class ScaleSuite implements Suite {
  /** Growth is over the smallest size; ratios are to the best stock type of the same size. */
  record SearchGrowth(
      String data,
      Layout layout,
      double targetRecall,
      int vectors,
      String contender,
      double recall,
      Double queriesPerSecond,
      Double ratio,
      Double searchTimeGrowth) {}

  record BuildGrowth(
      String data,
      Layout layout,
      int vectors,
      String contender,
      int segments,
      double buildSeconds,
      double speedUp,
      double buildTimeGrowth,
      double buildHeapMegabytes,
      double searchHeapMegabytes,
      String timed) {}

  private static final List<String> DATA = List.of("generated-128");
  private static final List<Integer> SIZES = List.of(100_000, 1_000_000, 5_000_000);
  private static final double MEGABYTE = 1 << 20;

  @Override
  public void run(Run run) throws IOException {
    Options options = run.options();
    int largest = options.sizes(SIZES).getLast();
    List<String> names = options.data(DATA);
    List<Dataset> sets = run.data(DATA, largest);
    for (int i = 0; i < sets.size(); i++) {
      Dataset all = sets.get(i);
      boolean inFull = Run.isMadeToSize(names.get(i)) && all.size() == largest;
      List<Dataset> heads =
          options.sizes(inFull ? SIZES : List.of(Math.ceilDiv(all.size(), 10), all.size())).stream()
              .map(size -> Math.min(size, all.size()))
              .distinct()
              .map(all::head)
              .toList();
      for (Layout layout : options.layouts(List.of(Layout.LOADED))) {
        List<Contender> contenders =
            run.able(options.contenders(List.of("freshet", "int8_hnsw")), heads.getFirst(), layout);
        if (contenders.isEmpty()) {
          continue;
        }
        List<List<BuiltIndex>> bySize = new ArrayList<>();
        for (Dataset head : heads) {
          bySize.add(run.build(contenders, head, layout, true));
        }
        run.report().add(builds(run, all.name(), layout, contenders, bySize));
        run.report().add(searches(run, all.name(), layout, contenders, bySize));
      }
    }
  }

  private static Table<BuildGrowth> builds(
      Run run,
      String data,
      Layout layout,
      List<Contender> contenders,
      List<List<BuiltIndex>> bySize)
      throws IOException {
    List<BuildGrowth> rows = new ArrayList<>();
    for (List<BuiltIndex> indexes : bySize) {
      List<Samples> seconds =
          indexes.stream().map(index -> new Samples(List.of(index.facts().seconds()))).toList();
      Baseline baseline = Baseline.of(contenders, seconds, Baseline.LOWER_IS_BETTER).orElseThrow();
      for (int i = 0; i < indexes.size(); i++) {
        BuiltIndex index = indexes.get(i);
        BuiltIndex.Facts facts = index.facts();
        rows.add(
            new BuildGrowth(
                data,
                layout,
                index.data().size(),
                index.contender().name(),
                facts.footprint().segments(),
                facts.seconds(),
                baseline.samples().medianRatioTo(seconds.get(i)),
                facts.seconds() / bySize.getFirst().get(i).facts().seconds(),
                facts.heapBytes() / MEGABYTE,
                searchHeap(run, index) / MEGABYTE,
                index.timed()));
      }
    }
    return new Table<>(
            "scale_build", "Growth of build and heap: " + data + ", " + layout.title(), rows)
        .number("vectors", "%,d", BuildGrowth::vectors)
        .text("contender", BuildGrowth::contender)
        .number("segments", "%d", BuildGrowth::segments)
        .number("build s", "%.1f", BuildGrowth::buildSeconds)
        .number("speed-up", "%.2f", BuildGrowth::speedUp)
        .number("time grows", "%.1fx", BuildGrowth::buildTimeGrowth)
        .number("build heap MB", "%.1f", BuildGrowth::buildHeapMegabytes)
        .number("search heap MB", "%.1f", BuildGrowth::searchHeapMegabytes)
        .text("timed", BuildGrowth::timed);
  }

  /** What an open index keeps on the heap once it has been searched. */
  private static long searchHeap(Run run, BuiltIndex index) throws IOException {
    // Only serializable values may be captured.
    Contender contender = index.contender();
    String folder = index.folder().toString();
    Similarity similarity = index.data().similarity();
    float[][] queries = index.data().firstQueries(SearchParameters.K).queries();
    // The benchmark's own table of ids is no part of the index.
    long ids =
        contender instanceof LuceneContender ? (long) index.data().size() * Integer.BYTES : 0;
    try (Fork<Contender> fork = run.fork(() -> contender)) {
      return fork.call(
          there -> {
            there.loadKernels();
            long before = LiveHeap.bytes();
            try (Engine engine = there.open(Path.of(folder), similarity, queries)) {
              engine.hits(new SearchParameters(100, 0, false));
              return LiveHeap.bytes() - before - ids;
            }
          });
    }
  }

  private static Table<SearchGrowth> searches(
      Run run,
      String data,
      Layout layout,
      List<Contender> contenders,
      List<List<BuiltIndex>> bySize)
      throws IOException {
    List<SearchGrowth> rows = new ArrayList<>();
    int count = contenders.size();
    try (Lineup lineup = new Lineup(run.options().pace())) {
      for (List<BuiltIndex> indexes : bySize) {
        lineup.open(run, indexes);
      }
      for (Lineup.Outcome outcome : lineup.race(run.options().recalls(0.95), List.of(1))) {
        List<Samples> all = outcome.results().stream().map(Race.Result::rates).toList();
        for (int size = 0; size < bySize.size(); size++) {
          List<Samples> rates = all.subList(size * count, (size + 1) * count);
          Samples stock =
              Baseline.of(contenders, rates, Baseline.HIGHER_IS_BETTER)
                  .map(Baseline::samples)
                  .orElse(null);
          for (int i = 0; i < count; i++) {
            Samples rate = rates.get(i);
            rows.add(
                new SearchGrowth(
                    data,
                    layout,
                    outcome.target(),
                    bySize.get(size).get(i).data().size(),
                    contenders.get(i).name(),
                    outcome.results().get(size * count + i).recall(),
                    rate == null ? null : rate.median(),
                    ratio(rate, stock),
                    ratio(all.get(i), rate)));
          }
        }
      }
    }
    return new Table<>("scale", "Growth of search: " + data + ", " + layout.title(), rows)
        .number("target", "%s", SearchGrowth::targetRecall)
        .number("vectors", "%,d", SearchGrowth::vectors)
        .text("contender", SearchGrowth::contender)
        .number("recall", "%.4f", SearchGrowth::recall)
        .number("queries/s", "%,.0f", SearchGrowth::queriesPerSecond)
        .number("ratio", "%.2f", SearchGrowth::ratio)
        .number("time grows", "%.2fx", SearchGrowth::searchTimeGrowth);
  }

  private static Double ratio(Samples rate, Samples other) {
    return rate == null || other == null ? null : rate.medianRatioTo(other);
  }
}
