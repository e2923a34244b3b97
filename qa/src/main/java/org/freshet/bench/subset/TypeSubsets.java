package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/** How Freshet's index types do on subsets. */
public final class TypeSubsets {
  private static final int QUERIES = 100;
  private static final int CANDIDATES = 200;

  record RecallRow(String contender, double whole, double lowest, String lowestCell) {}

  record CostRow(int ids, double recall, double microseconds, double overWhole) {}

  private TypeSubsets() {}

  /** The recall of {@code knn} with 200 candidates, on the whole set and in the worst cell. */
  public static Table<?> recall(Run run, List<BuiltIndex> indexes) throws IOException {
    Dataset data = indexes.getFirst().data().firstQueries(QUERIES);
    List<Cell> cells = new ArrayList<>(List.of(Cell.whole(data)));
    cells.addAll(Cell.all(data));
    List<Dataset> judged = cells.stream().map(Cell::judged).toList();
    String[][] tags = Cell.tags(cells, data.size());
    List<RecallRow> rows = new ArrayList<>();
    for (BuiltIndex index : indexes) {
      try (Subject subject = Subject.forked(run, index, tags)) {
        double[] recalls = new double[cells.size()];
        int worst = 1;
        for (int i = 0; i < recalls.length; i++) {
          subject.select(judged.get(i), cells.get(i).filter());
          recalls[i] =
              subject.recall(
                  judged.get(i), new Ask.Knn(new SearchParameters(CANDIDATES, 0, false)));
          worst = i > 0 && recalls[i] < recalls[worst] ? i : worst;
        }
        rows.add(
            new RecallRow(
                index.contender().name(),
                recalls[0],
                recalls[worst],
                cells.get(worst).kind() + " " + cells.get(worst).size()));
      }
    }
    return new Table<>(
            "types_recall", "Recall@10 with " + CANDIDATES + " candidates: " + data.name(), rows)
        .text("contender", RecallRow::contender)
        .number("whole set", "%.3f", RecallRow::whole)
        .number("worst subset", "%.3f", RecallRow::lowest)
        .text("which is", RecallRow::lowestCell);
  }

  /** The time of {@code subset_knn}, given nothing but k, on random subsets of each size. */
  public static Table<?> cost(Run run, BuiltIndex index) throws IOException {
    Dataset data = index.data().firstQueries(QUERIES);
    List<Cell> cells = new ArrayList<>(Cell.random(data));
    cells.add(Cell.whole(data));
    Ask ask = Ask.AtRecall.byDefault(Strategy.AUTO);
    Pace pace = run.options().pace();
    try (Subject subject = Subject.forked(run, index, Cell.tags(cells, data.size()))) {
      List<Double> recalls = new ArrayList<>();
      for (Cell cell : cells) {
        subject.select(data, cell.filter());
        recalls.add(subject.recall(cell.judged(), ask));
        subject.rate(ask, pace.warmUp().dividedBy(3));
      }
      List<Samples> rates =
          Samples.interleaved(
              cells,
              pace.rounds(),
              cell -> {
                subject.select(data, cell.filter());
                return subject.rate(ask, pace.sample());
              });
      List<CostRow> rows =
          IntStream.range(0, cells.size())
              .mapToObj(
                  i ->
                      new CostRow(
                          cells.get(i).members().cardinality(),
                          recalls.get(i),
                          1e6 / rates.get(i).median(),
                          rates.getLast().medianRatioTo(rates.get(i))))
              .toList();
      return new Table<>(
              "subset_cost", "Subsets of " + data.name() + ": " + index.contender().name(), rows)
          .number("ids", "%,d", CostRow::ids)
          .number("recall", "%.3f", CostRow::recall)
          .number("microseconds", "%,.0f", CostRow::microseconds)
          .number("over the whole set", "%.2f", CostRow::overWhole);
    }
  }
}
