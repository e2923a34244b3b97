package org.freshet.bench.subset;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.util.IOSupplier;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.StockContender;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;

/**
 * Races {@code subset_knn}, given nothing but k, against the stock types, each tuned to a recall of
 * 0.95 in that very cell.
 *
 * @param withStrategies whether {@code scan} and {@code index} are timed too
 */
record CellRace(Subject freshet, List<Subject> stock, boolean withStrategies, Pace pace) {
  /** The result in one cell. Rates are queries a second; null where there is none. */
  record Row(
      String data,
      Layout layout,
      String kind,
      double percent,
      String size,
      double recall,
      double auto,
      Double scan,
      Double index,
      Double autoSlowdown,
      String bestStock,
      Double stock,
      Double ratio,
      Double overDiskBbq) {}

  private static final double TARGET = 0.95;

  /** Stock types are tuned, and all are timed, on this many queries. Recall is judged on all. */
  private static final int TIMED_QUERIES = 150;

  private static final List<Strategy> STRATEGIES =
      List.of(Strategy.AUTO, Strategy.SCAN, Strategy.INDEX);

  private static final Ask AUTO = Ask.AtRecall.byDefault(Strategy.AUTO);

  /** Runs every kind of search, so that the compiler has seen all plans before any is timed. */
  void warmUp(List<Cell> cells) throws IOException {
    warmUp(freshet, cells, freshetAsks());
    for (Subject peer : stock) {
      warmUp(
          peer,
          cells,
          Stream.of(0, SearchParameters.ALL)
              .<Ask>map(
                  depth -> new Ask.Knn(new SearchParameters(2 * SearchParameters.K, depth, false)))
              .toList());
    }
  }

  private void warmUp(Subject subject, List<Cell> cells, List<Ask> asks) throws IOException {
    subject.settle(
        time -> {
          for (Cell cell : cells) {
            subject.select(cell.data().firstQueries(TIMED_QUERIES), cell.filter());
            for (Ask ask : asks) {
              subject.rate(ask, time.dividedBy((long) cells.size() * asks.size()));
            }
          }
        },
        pace.warmUp().multipliedBy(2));
  }

  private List<Ask> freshetAsks() {
    return withStrategies
        ? STRATEGIES.stream().<Ask>map(Ask.AtRecall::byDefault).toList()
        : List.of(AUTO);
  }

  Row run(Cell cell, Layout layout) throws IOException {
    Dataset judged = cell.judged();
    freshet.select(judged, cell.filter());
    double recall = freshet.recall(judged, AUTO);
    Dataset timed = judged.firstQueries(TIMED_QUERIES);
    freshet.select(timed, cell.filter());
    List<IOSupplier<Double>> lanes = new ArrayList<>();
    for (Ask ask : freshetAsks()) {
      // The peers get used to a cell while they are tuned.
      freshet.rate(ask, pace.sample());
      lanes.add(() -> freshet.rate(ask, pace.sample()));
    }
    int firstPeer = lanes.size();
    List<Contender> peers = new ArrayList<>();
    for (Subject peer : stock) {
      peer.select(timed, cell.filter());
      Pace alreadyWarm = new Pace(pace.sample(), pace.sample(), pace.rounds(), pace.heats());
      for (Workload workload :
          new Entrant(peer, timed, peer.contender().knobs(), alreadyWarm).finalists(TARGET)) {
        lanes.add(() -> peer.throughput(workload, 1, pace.sample()));
        peers.add(peer.contender());
      }
    }
    List<Samples> rates = Samples.interleaved(lanes, pace.rounds(), IOSupplier::get);
    Samples auto = rates.getFirst();
    Integer strategy = fastest(rates, IntStream.range(1, firstPeer));
    IntPredicate isStock = lane -> peers.get(lane - firstPeer) instanceof StockContender;
    Integer peer = fastest(rates, IntStream.range(firstPeer, rates.size()).filter(isStock));
    Integer disk =
        fastest(rates, IntStream.range(firstPeer, rates.size()).filter(isStock.negate()));
    return new Row(
        cell.data().name(),
        layout,
        cell.kind(),
        cell.percent(),
        cell.size(),
        recall,
        auto.median(),
        withStrategies ? rates.get(STRATEGIES.indexOf(Strategy.SCAN)).median() : null,
        withStrategies ? rates.get(STRATEGIES.indexOf(Strategy.INDEX)).median() : null,
        strategy == null ? null : rates.get(strategy).medianRatioTo(auto),
        peer == null ? "" : peers.get(peer - firstPeer).name(),
        peer == null ? null : rates.get(peer).median(),
        peer == null ? null : auto.medianRatioTo(rates.get(peer)),
        disk == null ? null : auto.medianRatioTo(rates.get(disk)));
  }

  private static Integer fastest(List<Samples> rates, IntStream lanes) {
    return lanes
        .boxed()
        .max(Comparator.comparingDouble(lane -> rates.get(lane).median()))
        .orElse(null);
  }
}
