package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.Bits;
import org.freshet.graph.VisitedSet;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.Candidates;
import org.freshet.stage.Costs;
import org.freshet.stage.Watchlist;
import org.freshet.stage.lvq.LvqSearcher;

/** One stage's part in a sweep: its filter, and the vectors that its sign codes bring up. */
final class ListScan {
  /** The most codes that are scanned or refined at a time. */
  static final int RUN = Rows.MAX_BATCH;

  final StoredLists lists;
  final Candidates candidates;
  private final LvqSearcher codes;
  private final Rows blocks;
  private final SweepBuffers buffers;
  private final RunBatch.Blocks stage;

  /** Two numbers for each vector: whether either of its codes has been watched, and been open. */
  private final VisitedSet seen;

  /**
   * Whether the filter is asked before a list is scanned. That takes about half as long as the
   * scan, so it lasts only while it saves half, and starts again when the filter rejects a whole
   * list of near codes.
   */
  private boolean testsFirst = true;

  private int[] enlisted = new int[16];
  private int enlistedCount;
  private double cost;

  /** A scan for the stage that has this number in its sweep. */
  ListScan(
      StoredLists lists,
      LvqSearcher codes,
      Candidates candidates,
      VisitedSet seen,
      SweepBuffers buffers,
      int number) {
    this.lists = lists;
    this.codes = codes;
    this.blocks = lists.codes().rows();
    this.candidates = candidates;
    this.seen = seen;
    this.buffers = buffers;
    this.stage = new RunBatch.Blocks(number, lists, blocks);
    seen.clear();
  }

  /**
   * Adds the next run of a piece to a batch, unless the filter rejects it, and returns its end.
   *
   * @param start the place of its first code, and {@code end} that after the piece's last
   */
  int addRun(Probe probe, int start, int end, long examined, RunBatch batch) throws IOException {
    int firstBlock = start / SignBlock.CODES;
    // These count from the start of that block, which may hold other pieces too.
    int from = start % SignBlock.CODES;
    int to = Math.min(from + end - start, RUN);
    int next = start + to - from;
    cost += Costs.READ + lists.codeCost() * (to - from);
    Bits accepted = candidates.accepted();
    if (accepted != null && testsFirst) {
      // A piece is in the order of its ordinals, so a window of time lies in one stretch of it.
      int all = SignBlock.blocksFor(to);
      MemorySegment memory = blocks.fetchRun(firstBlock, all, buffers.offset);
      long ords = buffers.offset[0] + lists.layout().ordsAt();
      while (from < to && !accepted.get(memory.get(Rows.INT, at(ords, from)))) {
        from++;
      }
      if (from == to) {
        return next;
      }
      while (to - 1 > (from | (SignBlock.CODES - 1))
          && !accepted.get(memory.get(Rows.INT, at(ords, to - 1)))) {
        to--;
      }
      firstBlock += from / SignBlock.CODES;
      to -= from & -SignBlock.CODES;
      from %= SignBlock.CODES;
      testsFirst = 2 * SignBlock.blocksFor(to) <= all;
    }
    candidates.skimmed(to - from);
    batch.add(stage, probe, firstBlock, from, to, examined);
    return next;
  }

  /**
   * Takes what a batch has picked from a run. Accepted codes that may lie within the threshold
   * become open, and the watchlist is shown the least distance that each may have.
   */
  void take(
      RunBatch.Run run,
      int[] places,
      int first,
      int end,
      float[] bounds,
      float threshold,
      Watchlist watchlist)
      throws IOException {
    MemorySegment memory = blocks.fetchRun(run.firstBlock(), run.blocks(), buffers.offset);
    Bits accepted = candidates.accepted();
    buffers.open.reserve(end - first);
    int rejected = 0;
    for (int i = first; i < end; i++) {
      long at = at(buffers.offset[0], places[i] - run.at());
      int ord = memory.get(Rows.INT, at + lists.layout().ordsAt());
      if (accepted != null && !accepted.get(ord)) {
        rejected++;
      } else {
        float factor = memory.get(Rows.FLOAT, at + lists.layout().factorsAt());
        float margin = run.probe().margin() + run.probe().marginByFactor() * factor;
        take(ord, bounds[places[i]], margin, threshold, watchlist);
      }
    }
    testsFirst |= rejected == run.to() - run.from();
  }

  private void take(int ord, float bound, float margin, float threshold, Watchlist watchlist) {
    // Sums that overflowed say nothing.
    boolean known = Math.abs(bound + margin) < Float.MAX_VALUE;
    float least = known ? bound : -Float.MAX_VALUE;
    if (seen.add(2 * ord)) {
      watchlist.add(least);
    }
    if (least <= threshold && seen.add(2 * ord + 1)) {
      buffers.open.add(stage.number(), ord, least, known ? bound + margin : least);
    }
  }

  /** Where a code's first number would be, if its block began with those. */
  private long at(long start, int code) {
    return start
        + (long) (code >>> 4) * lists.layout().bytes()
        + (long) (code & 15) * Integer.BYTES;
  }

  /** Has a code wait for {@link #refine}, and starts to fetch it. */
  void enlist(int ord) {
    enlisted = ArrayUtil.grow(enlisted, enlistedCount + 1);
    enlisted[enlistedCount++] = ord;
    codes.prefetch(ord);
  }

  /** Measures the LVQ codes of those that wait, and offers them. */
  void refine() throws IOException {
    for (int start = 0; start < enlistedCount; start += RUN) {
      int count = Math.min(enlistedCount - start, RUN);
      System.arraycopy(enlisted, start, buffers.places, 0, count);
      codes.measure(buffers.places, count, buffers.bounds);
      candidates.offer(buffers.places, buffers.bounds, count);
    }
    cost += enlistedCount * (Costs.READ + codes.scanCost());
    enlistedCount = 0;
  }

  /** What it has cost so far. */
  double cost() {
    return cost;
  }
}
