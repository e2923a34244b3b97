package org.freshet.bench.suite;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Footprint;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/** The bytes a vector that searches touch, and that the disk holds. */
public final class BytesSuite implements Suite {
  private static final String BASELINE = "int8_hnsw";

  record Row(
      String data,
      String contender,
      double traversalBytes,
      Double traversalRatioToInt8Hnsw,
      double withRerankingBytes,
      double diskBytes) {}

  @Override
  public void run(Run run) throws IOException {
    List<Contender> contenders = run.options().contenders(Contender.TYPES);
    for (Dataset data : run.data(Run.REAL_DATA)) {
      compare(run, "bytes", data, run.build(contenders, data, Layout.SINGLE));
    }
  }

  /** Reports the sizes of indexes of one data set under the given key. */
  static void compare(Run run, String key, Dataset data, List<BuiltIndex> indexes)
      throws IOException {
    Optional<Long> baseline =
        indexes.stream()
            .filter(index -> index.contender().name().equals(BASELINE))
            .map(index -> index.facts().footprint().traversal())
            .findFirst();
    List<Row> rows = indexes.stream().map(index -> row(index, baseline)).toList();
    Table<Row> table =
        new Table<>(key, "Bytes a vector: " + data.name() + ", one segment", rows)
            .text("contender", Row::contender)
            .number("traversal", "%,.0f", Row::traversalBytes);
    if (baseline.isPresent()) {
      table.number("ratio to " + BASELINE, "%.2f", Row::traversalRatioToInt8Hnsw);
    }
    run.report()
        .add(
            table
                .number("with re-ranking", "%,.0f", Row::withRerankingBytes)
                .number("on disk", "%,.0f", Row::diskBytes));
  }

  private static Row row(BuiltIndex index, Optional<Long> baseline) {
    Footprint footprint = index.facts().footprint();
    double vectors = index.data().size();
    return new Row(
        index.data().name(),
        index.contender().name(),
        footprint.traversal() / vectors,
        baseline.map(bytes -> (double) footprint.traversal() / bytes).orElse(null),
        (footprint.traversal() + footprint.reranking()) / vectors,
        index.facts().diskBytes() / vectors);
  }
}
