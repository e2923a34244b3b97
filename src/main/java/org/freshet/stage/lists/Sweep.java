package org.freshet.stage.lists;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;

/**
 * The search of a shard's lists. It takes the lists of all stages in one order, scans the sign
 * codes of the nearest, and has LVQ refine those that their error leaves open.
 *
 * <p>Lists add up across segments where graphs do not. Each graph needs a descent of its own,
 * whereas segments that share a {@link Codebook} each hold a piece of the same lists.
 */
final class Sweep implements IndexSearch {
  private final List<ListScan> stages;
  private final ProbeOrder order;
  private final Refiner refiner;
  private final Threshold threshold;
  private final Watchlist watchlist;

  private final RunBatch batch;
  private final TaskExecutor executor;

  /** The progress that the watchlist will have once the batch is scanned. */
  private long examined;

  private boolean stopped;

  Sweep(
      List<ListScan> stages,
      ProbeOrder order,
      SweepBuffers buffers,
      Refiner refiner,
      StageIndex.Context context) {
    this.stages = stages;
    this.order = order;
    this.refiner = refiner;
    this.batch = buffers.batch;

    this.threshold = context.threshold();
    this.watchlist = context.watchlist();
    this.executor = context.executor();
  }

  @Override
  public boolean advance(int vectors, boolean enough) throws IOException {
    long start = examined;
    // It goes by the size of the turn alone, so that the hits do not depend on the threads.
    long bytes = (long) vectors / SignBlock.CODES * stages.getFirst().lists.layout().bytes();
    long room = bytes < 2L * RunBatch.BYTES_PER_THREAD ? RunBatch.FETCH_BYTES : 2 * bytes;
    if (enough) {
      // A stored copy of the query is in one of these, so it is found whenever the sweep ends.
      for (ProbeOrder.Turn turn : order.homeLists()) {
        add(turn, room);
      }
    } else {
      for (ProbeOrder.Turn turn; examined - start < vectors && (turn = order.next()) != null; ) {
        add(turn, room);
      }
    }
    if (examined > start) {
      scanBatch();
      watchlist.advanceTo(examined);
      refiner.refineLikely();
      return true;
    }
    return refiner.refineAll();
  }

  /** Adds all pieces of a list to the batch, which is scanned whenever it has so many bytes. */
  private void add(ProbeOrder.Turn turn, long room) throws IOException {
    examined += turn.worth();
    for (ListScan stage : turn.stages()) {
      int at = stage.lists.pieces().start(turn.probe().list());
      int end = at + stage.lists.pieces().size(turn.probe().list());
      while (at < end && !stopped) {
        at = stage.addRun(turn.probe(), at, end, examined, batch);
        if (batch.bytes() >= room) {
          scanBatch();
        }
      }
    }
  }

  private void scanBatch() throws IOException {
    batch.estimate(executor);
    batch.pick(Math.max(threshold.get(), watchlist.limit()), this::take);
  }

  private boolean take(RunBatch.Run run, int[] places, int first, int end, float[] bounds)
      throws IOException {
    watchlist.advanceTo(run.examined());
    stages
        .get(run.stage().number())
        .take(run, places, first, end, bounds, threshold.get(), watchlist);
    stopped = refiner.makeRoom() ? threshold.isStopped() : stopped;
    return !stopped;
  }

  @Override
  public double contrast(float distance) {
    return IndexSearch.contrast(distance, order.frontier());
  }

  @Override
  public long size() {
    return order.codes();
  }

  @Override
  public double cost() {
    double cost = refiner.cost();
    for (ListScan stage : stages) {
      cost += stage.cost();
    }
    return cost;
  }
}
