package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;
import org.freshet.stage.BestFirst;
import org.freshet.stage.Candidates;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Watchlist;

/** Inverted lists of PQ codes, which are probed by the distances of their centroids. */
final class ListIndex implements StageIndex {
  /** The most positions that {@link View#measureList} is asked for. */
  static final int BATCH = 64;

  private static final Family FAMILY =
      new Family(
          "pq",
          (members, context) ->
              new BestFirst(
                  members.stream()
                      .map(m -> ((ListIndex) m.index()).new Probes(m, context.watchlist()))
                      .toList(),
                  context));

  /** How much more a list's best cosine may be than that of its centre, for ranking by products. */
  private static final float COSINE_ALLOWANCE = 0.5f;

  /** A layout that has lists. */
  interface View extends PqLayout.View {
    /** The squared distance to a list's centre. */
    float centreDistance(int list);

    /** The list that a writer would have put the point in. */
    int homeList();

    /** The cost of a {@link #centreDistance}. */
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

  @Override
  public Family family() {
    return FAMILY;
  }

  @Override
  public double cost(Demand demand) {
    double positions = demand.visits(lists.curve(), budget(demand));
    return cost(positions, positions * demand.selectivity());
  }

  @Override
  public double budget(Demand demand) {
    return demand.budgetOfLists(lists.size());
  }

  /** Of ranking the lists, passing so many of their positions and measuring so many codes. */
  private double cost(double positions, double codes) {
    return lists.count() * view.centreCost() + positions * Costs.LOOKUP + codes * view.scanCost();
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

  /** One query's way through the lists. */
  private final class Probes implements BestFirst.Cursor {
    private final Demand demand;
    private final Candidates candidates;
    private final Watchlist watchlist;
    private int home = -1;
    private int positions;
    private int codes;

    Probes(Member member, Watchlist watchlist) {
      this.demand = member.demand();
      this.candidates = member.candidates();
      this.watchlist = watchlist;
      orderLists();
    }

    /** A copy of the query would be in its home list, so that comes first. */
    @Override
    public boolean isStarting() {
      return home < 0;
    }

    @Override
    public boolean hasNext() {
      return turns.size() > 0;
    }

    @Override
    public float next() {
      return NumericUtils.sortableIntToFloat((int) (turns.top() >> 32));
    }

    @Override
    public boolean isOwed() {
      return false;
    }

    @Override
    public void step() throws IOException {
      if (isStarting()) {
        home = view.homeList();
        probe(home);
      } else {
        int list = nextList();
        if (list != home) {
          probe(list);
        }
      }
    }

    private void probe(int list) throws IOException {
      int end = lists.starts()[list + 1];
      for (int at = lists.starts()[list]; at < end; at += BATCH) {
        int passed = Math.min(BATCH, end - at);
        int count = view.measureList(list, at, at + passed, candidates.accepted(), ords, distances);
        ranking.finish(ords, count, distances);
        candidates.offer(ords, distances, count);
        watchlist.advance(passed - count);
        watchlist.addAll(ords, distances, count, candidates);
        positions += passed;
        codes += count;
      }
    }

    @Override
    public double ownMisses() {
      return demand.misses(lists.curve(), positions);
    }

    @Override
    public int size() {
      return lists.size();
    }

    @Override
    public double cost() {
      return ListIndex.this.cost(positions, codes);
    }
  }
}
