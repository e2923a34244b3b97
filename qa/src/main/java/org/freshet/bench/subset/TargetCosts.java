package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/** What {@code target_recall} costs without a filter, over a {@code num_candidates} set by hand. */
public final class TargetCosts {
  /** The numbers of hits with which targets are tried. */
  public static final List<Integer> KS = List.of(1, 10, 100);

  private static final int MAX_CANDIDATES = 10_000;

  record Row(
      String data,
      String contender,
      Layout layout,
      int k,
      double target,
      double recall,
      double rate,
      int candidates,
      double cost) {}

  private final Subject freshet;
  private final Dataset data;
  private final Pace pace;
  private final Map<Ask, Double> recalls = new HashMap<>();

  /** The costs of a forked subject on this data set's queries. */
  public TargetCosts(Subject freshet, Dataset data, Pace pace) {
    this.freshet = freshet;
    this.data = data;
    this.pace = pace;
  }

  /** Tunes every search of the table, and runs them all until the compiler is quiet. */
  public void warmUp(List<Double> targets) throws IOException {
    freshet.select(data, new Filter.None());
    List<Ask> asks = new ArrayList<>();
    for (int k : KS) {
      for (double target : targets) {
        asks.add(auto(k, target));
        asks.add(fewestCandidates(k, target));
      }
    }
    freshet.settle(asks, pace.sample());
  }

  /** Each target at each k, beside the fewest candidates that reach it. */
  public Table<?> table(Layout layout, List<Double> targets) throws IOException {
    freshet.select(data, new Filter.None());
    List<Row> rows = new ArrayList<>();
    for (int k : KS) {
      for (double target : targets) {
        rows.add(row(layout, k, target));
      }
    }
    String title =
        "Target recall without a filter: %s, %s, %s"
            .formatted(freshet.contender().name(), data.name(), layout.title());
    return new Table<>("targets", title, rows)
        .number("k", "%d", Row::k)
        .number("target", "%s", Row::target)
        .number("recall", "%.3f", Row::recall)
        .number("queries/s", "%,.0f", Row::rate)
        .number("best num_candidates", "%d", Row::candidates)
        .number("cost over that", "%.2f", Row::cost);
  }

  private Row row(Layout layout, int k, double target) throws IOException {
    Ask auto = auto(k, target);
    Ask.HandSet handSet = fewestCandidates(k, target);
    double recall = recall(auto);
    List<Samples> rates =
        Samples.interleaved(
            List.of(auto, handSet), pace.rounds(), ask -> freshet.rate(ask, pace.sample()));
    return new Row(
        data.name(),
        freshet.contender().name(),
        layout,
        k,
        target,
        recall,
        rates.getFirst().median(),
        handSet.candidates(),
        rates.getLast().medianRatioTo(rates.getFirst()));
  }

  private static Ask auto(int k, double target) {
    return new Ask.AtRecall(k, (float) target, Strategy.AUTO);
  }

  private Ask.HandSet fewestCandidates(int k, double target) throws IOException {
    int tooFew = k - 1;
    int enough = k;
    while (enough < MAX_CANDIDATES && recall(new Ask.HandSet(k, enough)) < target) {
      tooFew = enough;
      enough *= 2;
    }
    while (enough - tooFew > Math.max(1, enough / 20)) {
      int middle = (tooFew + enough) / 2;
      if (recall(new Ask.HandSet(k, middle)) < target) {
        tooFew = middle;
      } else {
        enough = middle;
      }
    }
    return new Ask.HandSet(k, enough);
  }

  private double recall(Ask ask) throws IOException {
    if (!recalls.containsKey(ask)) {
      recalls.put(ask, freshet.recall(data, ask));
    }
    return recalls.get(ask);
  }
}
