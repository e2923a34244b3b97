package org.freshet.stage.pq;

import java.io.IOException;
import java.util.function.IntToDoubleFunction;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Nominees;
import org.freshet.stage.RangeRecall;
import org.freshet.stage.SearchSpec;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;

/**
 * Searches inverted lists, nearest centre first, until it has measured as many accepted codes as
 * its curve asks for, and the near ones have stopped coming.
 */
final class ListIndex implements StageIndex {
  /** The most positions that {@link View#measureList} is asked for. */
  static final int BATCH = 64;

  /** The cost of passing a position, accepted or not, and of ranking a list. Fitted on WordNet. */
  private static final double POSITION_COST = 3;

  private static final double LIST_COST = 10;

  /** A search measures at least this many codes for each result, and for a few more. */
  private static final int MEASURED_FOR_EACH_RESULT = 16;

  private static final int FEWEST_RESULTS = 20;

  /** Chosen so that the default candidates find about as much as they do in {@code int8_hnsw}. */
  private static final double MISSES_OF_K_CANDIDATES = 0.06;

  private static final double MISSES_IN_RANGE = 0.01;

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

  /** How many accepted codes to measure so as to find so many results. */
  private double wanted(Demand demand, int results) {
    SearchSpec spec = demand.spec();
    double forGoal =
        switch (spec.goal()) {
          case Goal.Recall(float recall) -> {
            double raised = visits(demand.aimFor(recall), results);
            yield raised < Double.POSITIVE_INFINITY ? raised : visits(recall, results);
          }
          case Goal.Width(int candidates) -> {
            // Half a list for each candidate; but lists follow directions, which say less where
            // lengths count too.
            double listCount =
                (double) candidates * results / spec.k() / (lists.longest() == null ? 2 : 1);
            yield listCount * lists.size() / lists.count();
          }
        };
    return Math.max(forGoal, (double) MEASURED_FOR_EACH_RESULT * Math.max(results, FEWEST_RESULTS));
  }

  private double visits(float recall, int results) {
    return new RangeRecall.Aim(lists.curve().settingFor(recall), results).visits();
  }

  private double wantedInRange(int results) {
    return RangeRecall.aim(lists.curve(), Math.max(results, FEWEST_RESULTS)).visits();
  }

  @Override
  public double cost(Demand demand) {
    return cost(wanted(demand, demand.spec().k()), demand.selectivity());
  }

  private double cost(double codes, double selectivity) {
    return lists.count() * (view.centreCost() + LIST_COST)
        + codes * (view.scanCost() + POSITION_COST / selectivity);
  }

  /** Coarse codes set no cut to go by, so each stage is searched for all k results. */
  @Override
  public SegmentSearch nearest(Demand demand, double budget, Nominees nominees) {
    int k = demand.spec().k();
    double misses =
        switch (demand.spec().goal()) {
          case Goal.Recall(float recall) -> 1 - recall;
          case Goal.Width(int candidates) ->
              MISSES_OF_K_CANDIDATES * Math.sqrt((double) k / candidates);
        };
    return new Search(results -> wanted(demand, Math.max(results, k)), misses, k, nominees);
  }

  @Override
  public double rangeCost() {
    return cost(wantedInRange(1), 1);
  }

  @Override
  public SegmentSearch within(double budget, Nominees nominees) {
    return new Search(this::wantedInRange, MISSES_IN_RANGE, 1, nominees);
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
  private final class Search implements SegmentSearch {
    private final IntToDoubleFunction wanted;
    private final Nominees nominees;
    private final double misses;
    private final int k;
    private final Arrivals arrivals = new Arrivals();
    private boolean started;

    /** It does not look at its arrivals again before it has measured so many codes. */
    private double nextLook;

    Search(IntToDoubleFunction wanted, double misses, int k, Nominees nominees) {
      this.misses = misses;
      this.k = k;
      this.wanted = wanted;
      this.nominees = nominees;
    }

    @Override
    public float promise() {
      return UNAVOIDABLE;
    }

    @Override
    public Progress advance(float rival) throws IOException {
      if (!started) {
        started = true;
        orderLists();
      }
      if (turns.size() == 0) {
        return Progress.DONE;
      } else if (hasEnough()) {
        // Lists with long vectors come first, but among negative products the short ones win. And
        // from far out, the order of the centres is lost in rounding.
        float limit = nominees.limit();
        boolean misled = ranking.isInnerProduct() ? limit > 0 : ranking.isFarOut(limit);
        return misled ? Progress.GAVE_UP : Progress.DONE;
      }
      int list = nextList();
      int end = lists.starts()[list + 1];
      for (int at = lists.starts()[list]; at < end; at += BATCH) {
        int count =
            view.measureList(
                list, at, Math.min(at + BATCH, end), nominees.accepted(), ords, distances);
        ranking.finish(ords, count, distances);
        nominees.offer(ords, distances, count);
        arrivals.add(distances, count);
      }
      return Progress.MORE;
    }

    private boolean hasEnough() {
      int results = nominees.results();
      if (arrivals.size() < Math.max(nextLook, wanted.applyAsDouble(results))) {
        return false;
      }
      boolean enough =
          arrivals.haveEbbed(
              misses,
              Math.max(results, k),
              1 - (double) turns.size() / lists.count(),
              ranking.contrast(nominees.limit()));
      nextLook = enough ? 0 : 1.2 * arrivals.size();
      return enough;
    }
  }
}
