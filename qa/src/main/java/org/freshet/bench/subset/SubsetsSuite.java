package org.freshet.bench.subset;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.bench.subset.CellRace.Row;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;

/**
 * {@code subset_knn} under filters and time windows of every kind and size.
 *
 * @param overRest whether on a node, or else in Lucene
 */
public record SubsetsSuite(boolean overRest) implements Suite {
  private static final List<String> CONTENDERS =
      List.of("freshet", "hnsw", "int8_hnsw", "int4_hnsw", "bbq_hnsw");

  /** There are many cells, so each timing is short. */
  private static final Duration SAMPLE = Duration.ofMillis(50);

  @Override
  public void run(Run run) throws IOException {
    List<Contender> contenders = run.options().contenders(CONTENDERS);
    if (contenders.stream().filter(FreshetContender.class::isInstance).count() != 1
        || !contenders.stream().allMatch(LuceneContender.class::isInstance)) {
      throw new IllegalArgumentException(
          "the subsets suites take one freshet contender and any stock types or bbq_disk, but got "
              + contenders.stream().map(Contender::name).toList());
    }
    Pace given = run.options().pace().warmingLonger(overRest ? 4 : 1);
    Pace pace = new Pace(given.warmUp(), SAMPLE, given.rounds(), 1);
    for (Dataset data : run.data(Run.REAL_DATA)) {
      List<Cell> cells = Cell.of(data, run.options().kinds(), run.options().percents());
      if (cells.isEmpty()) {
        run.report().note("Subsets of " + data.name(), "left out, it has no categories");
        continue;
      }
      if (overRest) {
        onNode(
            run,
            List.copyOf(run.onNode(run.able(contenders, data, Layout.SINGLE))),
            data,
            cells,
            pace);
      } else {
        for (Layout layout : run.options().layouts(List.of(Layout.STAGED))) {
          inLucene(run, contenders, data, layout, cells, pace);
        }
      }
    }
  }

  private void inLucene(
      Run run, List<Contender> contenders, Dataset data, Layout layout, List<Cell> cells, Pace pace)
      throws IOException {
    String[][] tags = Cell.tags(cells, data.size());
    List<Subject> subjects = new ArrayList<>();
    try {
      for (BuiltIndex index : run.build(contenders, data, layout)) {
        subjects.add(Subject.forked(run, index, tags));
      }
      Subject freshet = race(run, subjects, layout, cells, pace);
      if (!run.options().percents().isEmpty()
          || !run.options().kinds().equals(Options.SUBSET_KINDS)) {
        return;
      }
      run.report()
          .add(new TargetCosts(freshet, data, pace).table(layout, List.of(0.9, 0.95, 0.99)));
      BuiltIndex staged = run.build(List.of(freshet.contender()), data, Layout.STAGED).getFirst();
      subjects.add(Subject.forked(run, staged, tags));
      run.report().add(new StageWindow(data, pace).window(subjects.getLast(), Layout.STAGES));
    } finally {
      IOUtils.close(subjects);
    }
  }

  private void onNode(
      Run run, List<Contender> contenders, Dataset data, List<Cell> cells, Pace pace)
      throws IOException {
    List<Bulk> documents = FilteredRestIndex.documents(data, Cell.tags(cells, data.size()));
    List<Subject> subjects = new ArrayList<>();
    try (LocalNode node = run.startNode();
        ProgressBar bar = Progress.bar("Loading " + data.name(), contenders.size())) {
      try {
        for (Contender contender : contenders) {
          FilteredRestIndex index =
              new FilteredRestIndex(
                  new RestIndex(
                      node.uri(), "subsets-" + subjects.size(), (LuceneContender) contender));
          subjects.add(Subject.here(contender, index));
          index.load(data, documents);
          bar.step();
        }
        race(run, subjects, Layout.SINGLE, cells, pace);
      } finally {
        IOUtils.close(subjects);
      }
    }
  }

  /** Races and reports every cell, and returns the subject that is Freshet's. */
  private Subject race(Run run, List<Subject> subjects, Layout layout, List<Cell> cells, Pace pace)
      throws IOException {
    Subject freshet =
        subjects.stream()
            .filter(s -> s.contender() instanceof FreshetContender)
            .findFirst()
            .orElseThrow();
    List<Subject> stock = subjects.stream().filter(subject -> !subject.equals(freshet)).toList();
    CellRace race = new CellRace(freshet, stock, !overRest, pace);
    race.warmUp(cells);
    List<Row> rows = new ArrayList<>();
    String data = cells.getFirst().data().name();
    try (ProgressBar bar = Progress.bar("Subsets of " + data, cells.size())) {
      for (Cell cell : cells) {
        rows.add(race.run(cell, layout));
        bar.step();
      }
    }
    String key = overRest ? "subsets_rest" : "subsets";
    String title = "Subsets of " + data + (overRest ? " over REST" : "") + ", " + layout.title();
    run.report()
        .add(
            new Table<>(key, title, rows)
                .text("kind", Row::kind)
                .text("size", Row::size)
                .number("recall", "%.3f", Row::recall)
                .number("auto/s", "%,.0f", Row::auto)
                .number("scan/s", "%,.0f", Row::scan)
                .number("index/s", "%,.0f", Row::index)
                .number("auto's cost", "%.2f", Row::autoSlowdown)
                .text("best stock", Row::bestStock)
                .number("stock/s", "%,.0f", Row::stock)
                .number("ratio", "%.2f", Row::ratio)
                .number("over bbq_disk", "%.2f", Row::overDiskBbq));
    summarize(run, title, rows);
    if (run.options().plots()) {
      String name = key + "-" + data + (layout == Layout.SINGLE ? "" : "-" + layout);
      SubsetPlot.write(title, rows, run.report().folder().resolve(name + ".png"));
    }
    return freshet;
  }

  private static void summarize(Run run, String title, List<Row> rows) throws IOException {
    List<Row> compared = rows.stream().filter(row -> row.ratio() != null).toList();
    if (compared.isEmpty()) {
      return;
    }
    double mean =
        Math.exp(
            compared.stream().mapToDouble(row -> Math.log(row.ratio())).average().orElseThrow());
    Row worst = Collections.min(compared, Comparator.comparingDouble(Row::ratio));
    run.report()
        .note(
            title,
            String.format(
                Locale.ROOT,
                "geometric mean of the ratios %.2f over %d of %d cells; the worst is %.2f, at %s %s",
                mean,
                compared.size(),
                rows.size(),
                worst.ratio(),
                worst.kind(),
                worst.size()));
  }
}
