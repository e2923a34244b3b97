package org.freshet.stage.lists;

import java.io.IOException;
import java.util.List;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.Quantiles;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;

/**
 * The search of a shard's lists. It ranks the centroids of all stages in one order, scans the sign
 * codes of the nearest lists, and has LVQ refine those that their error leaves open.
 *
 * <p>Lists add up across segments where graphs do not: each graph needs a descent of its own,
 * whereas one order of all lists lets the search pass over the segments that have nothing near.
 */
final class Sweep implements IndexSearch {
  /** Lists are fetched until their signs take this much, which any second-level cache holds. */
  private static final int BATCH_BYTES = 1 << 16;

  /** Once more codes than this are open, all are refined. That bounds the heap. */
  private static final int MAX_OPEN = 1 << 13;

  private final List<ListScan> stages;
  private final SweepBuffers buffers;
  private final ListOrder order;
  private final OpenCodes open;
  private final Threshold threshold;
  private final Watchlist watchlist;

  /** How many codes to refine for a first threshold. */
  private final int results;

  /** The key of the last list that was taken in its turn. */
  private float frontier = Float.NEGATIVE_INFINITY;

  private boolean homeListsAreProbed;

  /** Ranks the centroids. */
  Sweep(
      List<ListScan> stages,
      SweepBuffers buffers,
      int results,
      Threshold threshold,
      Watchlist watchlist)
      throws IOException {
    this.stages = stages;
    this.buffers = buffers;
    this.order = buffers.order;
    this.open = buffers.open;
    this.results = results;
    this.threshold = threshold;
    this.watchlist = watchlist;
    for (ListScan stage : stages) {
      order.add(stage.lists.lists());
    }
    for (int number = 0; number < stages.size(); number++) {
      stages.get(number).rank(order.keys(), order.firstPlace(number));
    }
    order.deal();
  }

  @Override
  public boolean advance(int vectors, boolean enough) throws IOException {
    if (enough ? probeHomeLists() : probeNext(vectors)) {
      refineLikely();
      return true;
    }
    return refine(open.bounds, threshold.get()) > 0;
  }

  private boolean probeNext(int vectors) throws IOException {
    long start = watchlist.examined();
    int[] batch = buffers.batch;
    for (int taken = 1; taken > 0 && watchlist.examined() - start < vectors; ) {
      // The waits for memory overlap if lists are fetched together.
      long left = vectors - (watchlist.examined() - start);
      taken = 0;
      for (long bytes = 0; left > 0 && bytes < BATCH_BYTES && taken < batch.length; ) {
        int place = order.next();
        if (place < 0) {
          break;
        }
        ListScan stage = stages.get(order.stageOf(place));
        if (stage.lists.sizeOf(stage.listAt(place)) > 0 && order.take(place)) {
          batch[taken++] = place;
          frontier = order.keys()[place];
          left -= stage.lists.worthOf(stage.listAt(place));
          bytes += stage.prefetch(stage.listAt(place));
        }
      }
      for (int i = 0; i < taken; i++) {
        probe(batch[i]);
      }
    }
    return watchlist.examined() > start;
  }

  /** A stored copy of the query is in one of these, so it is found whenever the sweep ends. */
  private boolean probeHomeLists() throws IOException {
    long start = watchlist.examined();
    for (int number = 0; number < stages.size() && !homeListsAreProbed; number++) {
      for (int place : stages.get(number).homePlaces()) {
        if (order.take(place)) {
          probe(place);
        }
      }
    }
    homeListsAreProbed = true;
    return watchlist.examined() > start;
  }

  private void probe(int place) throws IOException {
    ListScan stage = stages.get(order.stageOf(place));
    int list = stage.listAt(place);
    watchlist.advance(stage.lists.worthOf(list));
    for (int first = 0; first < stage.lists.sizeOf(list); first += ListScan.RUN) {
      stage.scan(list, first, order.keys()[place], threshold.get(), watchlist);
      if (open.size > MAX_OPEN + 2L * results) {
        refineLikely();
        if (open.size > MAX_OPEN / 2) {
          refine(open.bounds, threshold.get());
        }
        if (threshold.isStopped()) {
          return;
        }
      }
    }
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
    return IndexSearch.contrast(distance, frontier);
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
