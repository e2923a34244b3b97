package org.freshet.bench.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.report.Report;
import org.freshet.bench.report.Table;
import org.freshet.bench.subset.Ask;
import org.freshet.bench.subset.Filter;
import org.freshet.bench.subset.FilteredLuceneIndex.Found;
import org.freshet.bench.subset.Subject;
import org.freshet.bench.subset.TargetCosts;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;

/** The recall of {@code subset_knn} by family, k, filter and target. Nothing is timed. */
record TargetGrid(List<Family> families, Filter filter, List<Double> targets) {
  /** How far below its target a cell may be before it is named. */
  private static final double ALLOWANCE = 0.01;

  private static final double ROUNDING = 1e-9;

  /**
   * The mean of one family's queries with one setting.
   *
   * @param comparisons the vectors that a query scored and rescored
   */
  record Result(
      boolean filtered, double target, double recall, double standardError, double comparisons) {
    double margin() {
      return recall - target;
    }

    boolean fallsShort() {
      return margin() < -ALLOWANCE - ROUNDING;
    }

    String setting() {
      return target + (filtered ? " filtered" : "");
    }

    String shown() {
      return String.format(
          Locale.ROOT, "%.3f%s %5.1f", recall, fallsShort() ? "!" : " ", comparisons / 1000);
    }
  }

  record Row(
      String data, String contender, Layout layout, String family, int k, List<Result> results) {}

  private record Place(Row row, Result result) {
    String describe() {
      return String.format(
          Locale.ROOT,
          "%s, k %d, %s (%+.3f, standard error %.3f)",
          row.family(),
          row.k(),
          result.setting(),
          result.margin(),
          result.standardError());
    }
  }

  /** Measures every cell, and reports a table and a note on the margins. */
  void report(Report report, Subject freshet, Layout layout) throws IOException {
    String contender = freshet.contender().name();
    String data = families.getFirst().whole().name();
    List<Row> rows = new ArrayList<>();
    try (ProgressBar bar =
        Progress.bar("Families", (long) families.size() * TargetCosts.KS.size())) {
      for (Family family : families) {
        for (int k : TargetCosts.KS) {
          List<Result> results = measure(freshet, family.whole(), new Filter.None(), k);
          results.addAll(measure(freshet, family.filtered(), filter, k));
          rows.add(new Row(data, contender, layout, family.name(), k, results));
          bar.step();
        }
      }
    }
    String subject = contender + ", " + data + ", " + layout.title();
    Table<Row> table =
        new Table<>("recall", "Recall by target, and thousands of comparisons: " + subject, rows)
            .text("family", Row::family)
            .number("k", "%d", Row::k);
    List<Result> columns = rows.getFirst().results();
    for (int i = 0; i < columns.size(); i++) {
      int column = i;
      table.text(columns.get(column).setting(), row -> row.results().get(column).shown());
    }
    report.add(table);
    report.note("Margins of " + subject, margins(rows));
  }

  /** Names the lowest margin, and every cell that falls short. */
  static String margins(List<Row> rows) {
    List<Place> places =
        rows.stream()
            .flatMap(row -> row.results().stream().map(result -> new Place(row, result)))
            .toList();
    Place lowest =
        Collections.min(places, Comparator.comparingDouble(place -> place.result().margin()));
    List<Place> missed = places.stream().filter(place -> place.result().fallsShort()).toList();
    return "the lowest is at %s; cells more than %s below their target: %s of %s%s"
        .formatted(
            lowest.describe(),
            ALLOWANCE,
            missed.size(),
            places.size(),
            missed.stream()
                .map(place -> "\n  - " + place.describe())
                .collect(Collectors.joining()));
  }

  private List<Result> measure(Subject freshet, Dataset judged, Filter within, int k)
      throws IOException {
    float[][] queries = judged.queries();
    List<Result> results = new ArrayList<>();
    for (double target : targets) {
      Ask ask = new Ask.AtRecall(k, (float) target, Strategy.AUTO);
      Found found = freshet.inLucene(index -> index.find(queries, within, ask));
      double[] recalls =
          IntStream.range(0, queries.length)
              .mapToDouble(query -> judged.recall(query, found.hits()[query], k))
              .toArray();
      double mean = Arrays.stream(recalls).average().orElseThrow();
      double squares = Arrays.stream(recalls).map(own -> (own - mean) * (own - mean)).sum();
      results.add(
          new Result(
              !(within instanceof Filter.None),
              target,
              mean,
              Math.sqrt(squares / Math.max(1, queries.length - 1) / queries.length),
              (double) found.comparisons() / queries.length));
    }
    return results;
  }
}
