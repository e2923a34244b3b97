package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.apache.lucene.util.Bits;
import org.freshet.graph.VisitedSet;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.Candidates;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Watchlist;

/** One stage's part in a sweep: its filter, and the vectors that its sign codes bring up. */
final class ListScan {
  /** The most codes that are scanned at a time. */
  private static final int RUN = Rows.MAX_BATCH;

  /** Where the accepted ordinals span less than this share, the blocks outside them are skipped. */
  private static final double NARROW = 0.5;

  final StoredLists lists;
  final Candidates candidates;

  private final Rows blocks;
  private final SweepBuffers buffers;
  private final RunBatch.Blocks stage;

  /** Two numbers for each vector: whether either of its codes has been watched, and been open. */
  private final VisitedSet seen;

  private final double codeCost;
  private double cost;

  /** A scan for the stage that has this number in its sweep. */
  ListScan(
      StoredLists lists,
      StageIndex.Member member,
      VisitedSet seen,
      SweepBuffers buffers,
      int number) {

    this.lists = lists;

    this.blocks = lists.codes().rows();
    this.candidates = member.candidates();
    this.seen = seen;
    this.buffers = buffers;
    double span = member.demand().span();
    this.codeCost = codeCost(lists, span);
    this.stage = new RunBatch.Blocks(number, lists, blocks, candidates, span < NARROW);
    seen.clear();
  }

  /**
   * Adds the next run of a piece to a batch, and returns its end.
   *
   * @param start the place of its first code, and {@code end} that after the piece's last
   */
  int addRun(Probe probe, int start, int end, long examined, RunBatch batch) throws IOException {
    int firstBlock = start / SignBlock.CODES;
    // These count from the start of that block, which may hold other pieces too.
    int from = start % SignBlock.CODES;
    int to = Math.min(from + end - start, RUN);
    int next = start + to - from;
    cost += Costs.READ + codeCost * (to - from);
    blocks.request(firstBlock, SignBlock.blocksFor(to));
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
    cost += accepted == null ? 0 : Costs.ofGathering(0) * (end - first);

    for (int i = first; i < end; i++) {
      long at = at(buffers.offset[0], places[i] - run.at());
      int ord = memory.get(Rows.INT, at + lists.layout().ordsAt());
      if (accepted == null || accepted.get(ord)) {
        float factor = memory.get(Rows.FLOAT, at + lists.layout().factorsAt());
        float margin = run.probe().margin() + run.probe().marginByFactor() * factor;
        take(ord, bounds[places[i]], margin, threshold, watchlist);
      }
    }
  }

  private void take(int ord, float bound, float margin, float threshold, Watchlist watchlist) {
    float least = candidates.weigh(ord, OpenCodes.least(bound, margin));
    if (seen.add(2 * ord)) {
      watchlist.add(least);
    }
    if (least <= threshold && seen.add(2 * ord + 1)) {
      buffers.open.add(
          stage.number(), ord, least, candidates.weigh(ord, OpenCodes.estimate(bound, margin)));
    }
  }

  /** Where a code's first number would be, if its block began with those. */
  private long at(long start, int code) {
    return start
        + (long) (code >>> 4) * lists.layout().bytes()
        + (long) (code & 15) * Integer.BYTES;
  }

  /** The mean cost of a code in a list that is probed, for a {@link Demand#span}. */
  static double codeCost(StoredLists lists, double span) {
    return lists.codeCost() * (span < NARROW ? span : 1);
  }

  /** What it has cost so far. */
  double cost() {
    return cost;
  }
}
