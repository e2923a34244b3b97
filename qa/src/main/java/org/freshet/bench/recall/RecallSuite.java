package org.freshet.bench.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Options;
import org.freshet.bench.run.Run;
import org.freshet.bench.subset.Cell;
import org.freshet.bench.subset.Subject;
import org.freshet.bench.subset.TargetCosts;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;

/**
 * Whether recall holds for queries that do not resemble the documents, and at what cost.
 *
 * <p>Each target is tried at a k of 1, 10 and 100, with and without a random filter of 30%. At a k
 * of 1 a query finds all or nothing, so a cell can fall short by chance, and the report gives the
 * standard errors.
 */
public final class RecallSuite implements Suite {
  private static final List<String> CONTENDERS = List.of("freshet", "freshet:type=lvq_graph");
  private static final String STOCK = "int8_hnsw";
  private static final double FILTER_PERCENT = 30;

  @Override
  public void run(Run run) throws IOException {
    Options options = run.options();
    List<Contender> contenders = lineUp(options.contenders(CONTENDERS));
    List<Layout> layouts = options.layouts(List.of(Layout.STAGED, Layout.SINGLE));
    // Tuning the stock type in every family is the slowest part, so it is done in one layout.
    Layout raced = layouts.contains(Layout.STAGED) ? Layout.STAGED : layouts.getFirst();
    for (Dataset data : run.data(Run.REAL_DATA)) {
      Cell subset = Cell.random(data, FILTER_PERCENT);
      String[][] tags = Cell.tags(List.of(subset), data.size());
      TargetGrid grid =
          new TargetGrid(
              Family.all(data, run.datasets(), subset.members()::get),
              subset.filter(),
              options.recalls(0.9, 0.95, 0.99));
      for (Layout layout : layouts) {
        List<Subject> subjects = new ArrayList<>();
        try {
          for (BuiltIndex index : run.build(contenders, data, layout)) {
            subjects.add(Subject.forked(run, index, tags));
          }
          measure(run, subjects, grid, layout, layout == raced);
        } finally {
          IOUtils.close(subjects);
        }
      }
    }
  }

  /** Freshet's contenders, and then the stock type, which is there whether or not it was named. */
  private static List<Contender> lineUp(List<Contender> given) {
    List<Contender> freshet = ofType(given, "freshet");
    List<Contender> stock = ofType(given, STOCK);
    if (freshet.isEmpty() || stock.size() > 1 || freshet.size() + stock.size() < given.size()) {
      throw new IllegalArgumentException(
          "the recall suite takes one or more freshet contenders and at most one "
              + STOCK
              + ", but got "
              + given.stream().map(Contender::name).toList());
    }
    List<Contender> all = new ArrayList<>(freshet);
    all.add(stock.isEmpty() ? Contender.parse(STOCK) : stock.getFirst());
    return all;
  }

  private static List<Contender> ofType(List<Contender> contenders, String type) {
    return contenders.stream().filter(contender -> contender.spec().type().equals(type)).toList();
  }

  private static void measure(
      Run run, List<Subject> subjects, TargetGrid grid, Layout layout, boolean race)
      throws IOException {
    List<Subject> freshet = subjects.subList(0, subjects.size() - 1);
    List<Family> families = grid.families();
    for (Subject subject : freshet) {
      grid.report(run.report(), subject, layout);
    }
    run.report().add(RangeRecall.table(freshet, families, layout));
    KnnBesideStock knn = new KnnBesideStock(freshet, subjects.getLast(), families, layout);
    run.report().add(knn.byDefault());
    if (!run.options().timing()) {
      return;
    }
    for (Subject subject : freshet) {
      TargetCosts costs =
          new TargetCosts(subject, families.getFirst().whole(), run.options().pace());
      costs.warmUp(grid.targets());
      run.report().add(costs.table(layout, grid.targets()));
    }
    if (race) {
      run.report().add(knn.atEqualRecall(run.options().pace()));
    }
  }
}
