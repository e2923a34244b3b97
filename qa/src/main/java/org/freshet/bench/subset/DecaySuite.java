package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.Stream;
import org.apache.lucene.util.IOSupplier;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.StockContender;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/**
 * {@code subset_knn} with a decay, beside the same search without one and beside stock {@code knn}
 * under {@code function_score}. A document's time is its id.
 */
public final class DecaySuite implements Suite {
  /** Times are in microseconds. */
  record Row(
      String data,
      double halfLifePercent,
      double recall,
      double micros,
      double overPlain,
      double stockRecallAtK,
      int stockK,
      double stockRecall,
      double stockMicros,
      double ratio) {}

  private static final List<Double> HALF_LIVES = List.of(1.0, 3.0, 10.0, 30.0, 100.0);
  private static final int QUERIES = 100;
  private static final double TARGET = 0.95;

  /** The most that a node allows. */
  private static final int MAX_K = 10_000;

  private static final Ask PLAIN = Ask.AtRecall.byDefault(Strategy.AUTO);

  @Override
  public void run(Run run) throws IOException {
    List<Contender> contenders = run.options().contenders(List.of("freshet", "int8_hnsw"));
    if (contenders.size() != 2
        || !(contenders.getFirst() instanceof FreshetContender)
        || !(contenders.getLast() instanceof StockContender)) {
      throw new IllegalArgumentException(
          "the decay suite takes a freshet contender and then one stock type");
    }
    List<Double> percents =
        run.options().percents().isEmpty() ? HALF_LIVES : run.options().percents();
    for (Dataset all : run.data(Run.REAL_DATA)) {
      Dataset data = all.firstQueries(QUERIES);
      String[][] noTags = Cell.tags(List.of(), data.size());
      for (Layout layout : run.options().layouts(List.of(Layout.LOADED))) {
        List<BuiltIndex> indexes = run.build(contenders, data, layout);
        try (Subject freshet = Subject.forked(run, indexes.getFirst(), noTags);
            Subject stock = Subject.forked(run, indexes.getLast(), noTags)) {
          List<Row> rows = race(data, percents, freshet, stock, run.options().pace());
          run.report().add(table(rows, data.name() + ", " + layout.title()));
        }
      }
    }
  }

  private static List<Row> race(
      Dataset data, List<Double> percents, Subject freshet, Subject stock, Pace pace)
      throws IOException {
    List<Double> halfLives = percents.stream().map(percent -> percent * data.size() / 100).toList();
    double[][] cuts = cuts(data, halfLives);
    freshet.select(data, new Filter.None());
    stock.select(data, new Filter.None());
    freshet.settle(
        Stream.concat(Stream.of(PLAIN), halfLives.stream().map(Ask.Decayed::new)).toList(),
        pace.warmUp());
    stock.settle(
        List.of(new Ask.DecayedAfter(halfLives.getFirst(), SearchParameters.K)), pace.warmUp());
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < halfLives.size(); i++) {
      Judge judge = new Judge(data, halfLives.get(i), cuts[i]);
      Ask decayed = new Ask.Decayed(judge.halfLife);
      Ask.DecayedAfter after = new Ask.DecayedAfter(judge.halfLife, SearchParameters.K);
      double atK = judge.recall(stock.hits(after));
      double reached = atK;
      while (reached < TARGET && after.nearest() < MAX_K) {
        after = new Ask.DecayedAfter(judge.halfLife, Math.min(2 * after.nearest(), MAX_K));
        reached = judge.recall(stock.hits(after));
      }
      Ask tuned = after;
      List<IOSupplier<Double>> lanes =
          List.of(
              () -> freshet.rate(decayed, pace.sample()),
              () -> freshet.rate(PLAIN, pace.sample()),
              () -> stock.rate(tuned, pace.sample()));
      List<Samples> rates = Samples.interleaved(lanes, pace.rounds(), IOSupplier::get);
      rows.add(
          new Row(
              data.name(),
              percents.get(i),
              judge.recall(freshet.hits(decayed)),
              1e6 / rates.get(0).median(),
              rates.get(1).medianRatioTo(rates.get(0)),
              atK,
              after.nearest(),
              reached,
              1e6 / rates.get(2).median(),
              rates.get(0).medianRatioTo(rates.get(2))));
    }
    return rows;
  }

  /** Holds hits against the k-th best product of each query. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Judge(Dataset data, double halfLife, double[] cuts) {
    double recall(int[][] hits) {
      long found = 0;
      for (int query = 0; query < hits.length; query++) {
        for (int id : hits[query]) {
          found +=
              data.score(query, id) * factor(data, id, halfLife) >= cuts[query] * (1 - 1e-6)
                  ? 1
                  : 0;
        }
      }
      return (double) found / hits.length / SearchParameters.K;
    }
  }

  private static double factor(Dataset data, int id, double halfLife) {
    return Math.pow(0.5, (data.size() - id) / halfLife);
  }

  /** By half-life and query. No document can beat its factor times the query's best score. */
  private static double[][] cuts(Dataset data, List<Double> halfLives) {
    double[][] cuts = new double[halfLives.size()][data.queries().length];
    for (int i = 0; i < cuts.length; i++) {
      double halfLife = halfLives.get(i);
      Arrays.parallelSetAll(
          cuts[i],
          query -> {
            float greatest = data.score(query, data.truth()[query][0]);
            Queue<Double> best = new PriorityQueue<>(Collections.nCopies(SearchParameters.K, 0.0));
            for (int id = data.size() - 1;
                id >= 0 && greatest * factor(data, id, halfLife) > best.element();
                id--) {
              best.add(data.score(query, id) * factor(data, id, halfLife));
              best.remove();
            }
            return best.element();
          });
    }
    return cuts;
  }

  private static Table<Row> table(List<Row> rows, String title) {
    return new Table<>("decay", "Decay: " + title, rows)
        .number("half-life", "%.0f%%", Row::halfLifePercent)
        .number("recall", "%.3f", Row::recall)
        .number("microseconds", "%,.0f", Row::micros)
        .number("over no decay", "%.2f", Row::overPlain)
        .number("stock recall at k", "%.3f", Row::stockRecallAtK)
        .number("stock k", "%,d", Row::stockK)
        .number("its recall", "%.3f", Row::stockRecall)
        .number("its microseconds", "%,.0f", Row::stockMicros)
        .number("ratio", "%.1f", Row::ratio);
  }
}
