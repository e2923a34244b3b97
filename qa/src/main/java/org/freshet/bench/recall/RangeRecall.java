package org.freshet.bench.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.range.Radii;
import org.freshet.bench.report.Table;
import org.freshet.bench.subset.Subject;
import org.freshet.search.Metric;
import org.freshet.tools.data.Dataset;

/** The recall of {@code vector_range} in each family. Nothing is timed. */
final class RangeRecall {
  record Row(
      String data,
      String contender,
      Layout layout,
      String family,
      double ofTen,
      double ofHundred) {}

  private RangeRecall() {}

  static Table<Row> table(List<Subject> subjects, List<Family> families, Layout layout)
      throws IOException {
    String data = families.getFirst().whole().name();
    List<Row> rows = new ArrayList<>();
    for (Subject subject : subjects) {
      for (Family family : families) {
        rows.add(
            new Row(
                data,
                subject.contender().name(),
                layout,
                family.name(),
                recall(subject, family.whole(), 10),
                recall(subject, family.whole(), 100)));
      }
    }
    return new Table<>(
            "range_recall", "Recall of vector_range: " + data + ", " + layout.title(), rows)
        .text("contender", Row::contender)
        .text("family", Row::family)
        .number("10 within", "%.3f", Row::ofTen)
        .number("100 within", "%.3f", Row::ofHundred);
  }

  private static double recall(Subject subject, Dataset data, int count) throws IOException {
    // Only serializable values may be captured.
    float[][] queries = data.queries();
    Metric metric = Metric.valueOf(data.similarity().name());
    float[] radii = Radii.holding(data, count);
    return data.recall(
        subject.inLucene(index -> index.within(queries, metric, radii, count)), count);
  }
}
