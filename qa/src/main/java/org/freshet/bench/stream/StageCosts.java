package org.freshet.bench.stream;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/** What Freshet's stages cost: to merge, to search when there are several, and on disk. */
record StageCosts(Run run, FreshetContender freshet, Dataset data) {
  record MergeRow(double buildSeconds, double mergeSeconds, double share, List<Double> merges) {}

  record StagesRow(
      int stages, double buildSeconds, double recall, Double microseconds, Double overOne) {}

  record DiskRow(String contender, double bytes, double ratio, double recall) {}

  private static final int MERGES = 7;
  private static final SearchParameters NARROW = new SearchParameters(20, 0, false);

  /** Merges of 1% new and 1% deleted vectors into one segment, beside the build of that segment. */
  Table<MergeRow> smallMerge() throws IOException {
    List<Integer> ids = new ArrayList<>(allIds());
    Collections.shuffle(ids, new Random(1));
    int batch = Math.max(1, ids.size() / (100 + MERGES));
    int size = ids.size() - MERGES * batch;
    List<Double> merges = new ArrayList<>();
    try (Streamer index = new Streamer(run, freshet, data, true)) {
      index.load(ids.subList(0, size), size);
      double build = index.cpuSeconds();
      for (int from = 0; merges.size() < MERGES; from += batch) {
        index.change(
            ids.subList(from, from + batch), ids.subList(size + from, size + from + batch));
        merges.add(index.forceMerge());
      }
      double merge = new Samples(merges).median();
      return new Table<>(
              "small_merge",
              "Merging 1% new and 1% deleted: " + data.name() + ", " + freshet.name(),
              List.of(new MergeRow(build, merge, merge / build, merges)))
          .number("build CPU s", "%.1f", MergeRow::buildSeconds)
          .number("merge CPU s", "%.2f", MergeRow::mergeSeconds)
          .number("share", "%.3f", MergeRow::share);
    }
  }

  /** The same vectors in 1, 5 and 10 stages. */
  Table<StagesRow> stages() throws IOException {
    List<Streamer> indexes = new ArrayList<>();
    try {
      List<Entrant> entrants = new ArrayList<>();
      List<Integer> counts = new ArrayList<>();
      for (int stages : new int[] {1, 5, 10}) {
        Streamer index = new Streamer(run, freshet, data, false);
        indexes.add(index);
        index.load(allIds(), Math.ceilDiv(data.size(), stages));
        counts.add(index.open(data));
        entrants.add(index.entrant(run.options().pace()));
      }
      List<Race.Result> results = Race.run(entrants, 0.95, 1, run.options().pace().rounds());
      List<StagesRow> rows = new ArrayList<>();
      for (int i = 0; i < indexes.size(); i++) {
        Race.Result result = results.get(i);
        rows.add(
            new StagesRow(
                counts.get(i),
                indexes.get(i).cpuSeconds(),
                indexes.get(i).recall(NARROW),
                result.reached() ? 1e6 / result.rates().median() : null,
                result.reached() && results.getFirst().reached()
                    ? results.getFirst().rates().medianRatioTo(result.rates())
                    : null));
      }
      return new Table<>(
              "staging", "Staged against one stage: " + data.name() + ", " + freshet.name(), rows)
          .number("stages", "%d", StagesRow::stages)
          .number("build CPU s", "%.1f", StagesRow::buildSeconds)
          .number("recall at 20 candidates", "%.4f", StagesRow::recall)
          .number("microseconds at 0.95", "%.0f", StagesRow::microseconds)
          .number("over one stage", "%.1f", StagesRow::overOne);
    } finally {
      IOUtils.close(indexes);
    }
  }

  /** An index without raw vectors, beside the stock default. */
  Table<DiskRow> disk() throws IOException {
    List<BuiltIndex> indexes =
        run.build(
            List.of(Contender.parse("freshet:raw_vectors=false"), Contender.parse("int8_hnsw")),
            data,
            Layout.SINGLE);
    List<DiskRow> rows = new ArrayList<>();
    for (BuiltIndex index : indexes) {
      try (Engine engine = run.open(index)) {
        double bytes = (double) index.facts().diskBytes();
        rows.add(
            new DiskRow(
                index.contender().name(),
                bytes / data.size(),
                bytes / indexes.getLast().facts().diskBytes(),
                data.recall(engine.hits(new SearchParameters(100, 0, false)), SearchParameters.K)));
      }
    }
    return new Table<>("disk", "Disk without raw vectors: " + data.name(), rows)
        .text("contender", DiskRow::contender)
        .number("bytes a vector", "%,.0f", DiskRow::bytes)
        .number("ratio", "%.2f", DiskRow::ratio)
        .number("recall at 100 candidates", "%.4f", DiskRow::recall);
  }

  private List<Integer> allIds() {
    return IntStream.range(0, data.size()).boxed().toList();
  }
}
