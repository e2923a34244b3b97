package org.freshet.stage.pq;

import java.io.IOException;
import java.util.function.IntPredicate;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.graph.RecallCurve;
import org.freshet.search.Target;
import org.freshet.stage.Candidates;
import org.freshet.stage.Shortlist;
import org.freshet.stage.StageIndex;

/** Searches inverted lists, nearest centre first, until it has measured enough accepted codes. */
final class ListIndex implements StageIndex {
  /** The most positions that {@link View#measureList} is asked for. */
  static final int BATCH = 64;

  /** The cost of passing a position, accepted or not, and of putting a list in its turn. */
  private static final double POSITION_COST = 3;

  private static final double LIST_COST = 10;

  /** A search measures at least this many codes for each that it keeps. */
  private static final int MEASURED_FOR_EACH_KEPT = 4;

  /**
   * A long search of a fixed width hands over more than it is asked for. Only those that might
   * compete are re-ranked, which costs far less than the wider search that doubt about the codes
   * would start.
   */
  private static final int MEASURED_FOR_EACH_SPARE = 16;

  private static final int MAX_SPARES = 512;

  /** How much more a list's best cosine may be than that of its centre, for ranking by products. */
  private static final float COSINE_ALLOWANCE = 0.5f;

  /** A layout that has lists. */
  interface View extends PqLayout.View {
    /** The squared distance to a list's centre. */
    float centreDistance(int list);

    /** The cost of that. */
    double centreCost();

    /**
     * Writes the accepted ordinals at some positions of a list, with their distances.
     *
     * @param accept null for all
     * @return how many they are
     */
    int measureList(int list, int from, int to, Bits accept, int[] ords, float[] distances)
        throws IOException;
  }

  private final Lists lists;
  private final View view;
  private final PqDistances ranking;
  private final Shortlist shortlist = new Shortlist();
  private final int[] ords = new int[BATCH];
  private final float[] distances = new float[BATCH];

  /** The lists that are left, as their rank and number. */
  private final LongHeap turns;

  ListIndex(Lists lists, View view, PqDistances ranking) {
    this.lists = lists;
    this.view = view;
    this.ranking = ranking;
    this.turns = new LongHeap(lists.count());
  }

  /** How many accepted codes to measure. Half a list for each candidate, unless a recall is set. */
  private double wanted(double hits, float recall) {
    if (recall == 0) {
      // Lists follow directions, which say less where lengths count too.
      return (lists.longest() == null ? hits / 2 : hits) * lists.size() / lists.count();
    }
    RecallCurve.Effort effort = lists.curve().effortFor(recall);
    return effort.suffices(hits) ? effort.visits(hits) : Double.POSITIVE_INFINITY;
  }

  @Override
  public double cost(double hits, double share, float recall) {
    return lists.count() * (view.centreCost() + LIST_COST)
        + wanted(hits, recall) * (view.scanCost() + POSITION_COST / share);
  }

  /** Puts the lists in the order in which the view's point takes them. */
  void orderLists() {
    turns.clear();
    for (int list = 0; list < lists.count(); list++) {
      float rank = view.centreDistance(list);
      if (lists.longest() != null) {
        rank = -lists.longest()[list] * (1 - rank / 2 + COSINE_ALLOWANCE);
      }
      turns.push(((long) NumericUtils.floatToSortableInt(rank) << 32) | list);
    }
  }

  /** The next list in that order, or -1. */
  int nextList() {
    return turns.size() == 0 ? -1 : (int) turns.pop();
  }

  /** It never gives up for its budget: passing all positions costs little beside a scan. */
  @Override
  public boolean search(
      Target target,
      Bits accept,
      double share,
      double budget,
      IntPredicate goOn,
      Candidates nearest)
      throws IOException {
    double left =
        Math.max(
            wanted(target.k(), target.recall()), (double) MEASURED_FOR_EACH_KEPT * target.keep());
    double spares = target.recall() > 0 ? 0 : Math.min(left / MEASURED_FOR_EACH_SPARE, MAX_SPARES);
    int keep = Math.max(target.keep(), (int) spares);
    shortlist.reset(keep);
    orderLists();
    boolean stopped = false;
    for (int list = nextList(); list >= 0 && left > 0 && !stopped; list = nextList()) {
      int end = lists.starts()[list + 1];
      for (int at = lists.starts()[list]; at < end && !stopped; at += BATCH) {
        int count = view.measureList(list, at, Math.min(at + BATCH, end), accept, ords, distances);
        ranking.finish(ords, count, distances);
        shortlist.offer(ords, distances, count);
        left -= count;
        stopped = !goOn.test(count);
      }
    }
    shortlist.addNearest(keep, nearest);
    // Lists with long vectors come first, but among negative products the short ones win.
    float cut = nearest.size == 0 ? 0 : nearest.distances[Math.min(target.k(), nearest.size) - 1];
    // And from far out, the order of the centres is lost in rounding.
    return !stopped && !(ranking.isInnerProduct() && cut > 0) && !ranking.isFarOut(cut);
  }
}
