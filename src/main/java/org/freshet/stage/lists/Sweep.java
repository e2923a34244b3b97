package org.freshet.stage.lists;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.Quantiles;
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
  /** Once more codes than this are open, all are refined. That bounds the heap. */
  private static final int MAX_OPEN = 1 << 13;

  private final List<ListScan> stages;
  private final ProbeOrder order;
  private final OpenCodes open;
  private final Threshold threshold;
  private final Watchlist watchlist;

  /** How many codes to refine for a first threshold. */
  private final int results;

  private final RunBatch batch;
  private final TaskExecutor executor;

  /** The progress that the watchlist will have once the batch is scanned. */
  private long examined;

  private boolean stopped;

  Sweep(
      List<ListScan> stages,
      ProbeOrder order,
      SweepBuffers buffers,
      int results,
      StageIndex.Context context) {
    this.stages = stages;
    this.order = order;
    this.open = buffers.open;
    this.batch = buffers.batch;
    this.results = results;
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
      refineLikely();
      return true;
    }
    return refine(open.bounds, threshold.get()) > 0;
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
    if (open.size > MAX_OPEN + 2L * results) {
      refineLikely();
      if (open.size > MAX_OPEN / 2) {
        refine(open.bounds, threshold.get());
      }
      stopped = threshold.isStopped();
    }
    return !stopped;
  }

  /**
   * Refines the codes that will probably lower the threshold, the best first, since those rule out
   * many of the rest. The others can wait until the threshold is final.
   */
  private void refineLikely() throws IOException {
    boolean more = true;
    for (long count = results; more; count *= 2) {
      float before = threshold.get();
      int rank = (int) Math.min(count, open.size + 1L);
      float limit = Quantiles.atRank(open.estimates, open.size, rank, before);
      more = refine(open.estimates, limit) > 0 && limit < before;
      threshold.tighten();
      open.retain(threshold.get());
    }
  }

  /** Refines the codes whose bounds or estimates are within a limit, and counts them. */
  private int refine(float[] values, float limit) throws IOException {
    int count = open.select(values, limit);
    for (int i = 0; i < count; i++) {
      stages.get(open.stages[open.places[i]]).enlist(open.ords[open.places[i]]);
    }
    open.removeSelected(count);
    for (int number = 0; number < stages.size() && count > 0; number++) {
      stages.get(number).refine();
    }
    return count;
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
    double cost = 0;
    for (ListScan stage : stages) {
      cost += stage.cost();
    }
    return cost;
  }
}
