package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;
import org.freshet.stage.lvq.LvqSearcher;

/** One thread's view of a stage's lists as an index. */
final class ListIndex implements StageIndex {
  private static final Family FAMILY = new Family("lists", ListIndex::sweep);

  /** Scales the share of the lists that a search is expected to probe. */
  private static final double PROBED = 0.28;

  /** About so many codes are refined for each result. */
  private static final double REFINED = 8;

  private final StoredLists lists;
  private final LvqSearcher codes;

  /** Made when this stage is first the first of a sweep. */
  private SweepBuffers buffers;

  ListIndex(StoredLists lists, LvqSearcher codes) {
    this.lists = lists;
    this.codes = codes;
  }

  @Override
  public Family family() {
    return FAMILY;
  }

  @Override
  public double cost(Demand demand) {
    // The more of the vectors' variance the centroids explain, the fewer lists hold the results.
    double unexplained = lists.unexplained();
    double spread = unexplained * demand.rank() / demand.goal().misses() / lists.lists();
    double most = Math.min(budget(demand) / lists.vectors(), 1);
    double share = Math.min(PROBED * unexplained * Math.sqrt(spread), most);
    double ranking = lists.codeCost() * lists.lists() * lists.header().planes();
    double probes = Costs.READ * lists.lists() + lists.codeCost() * lists.vectors();
    // A scan, too, has to score the results.
    return ranking + share * probes + REFINED * demand.k() * demand.part() * codes.scanCost();
  }

  @Override
  public double budget(Demand demand) {
    return demand.budgetOfLists(lists.vectors());
  }

  /** Codes that the filter would have rejected are refined, each with a wait for memory. */
  @Override
  public double deferralCost(Demand demand) {
    return REFINED * demand.rank() * (1 - demand.selectivity()) * (Costs.READ + codes.scanCost());
  }

  private static Sweep sweep(List<Member> members, Threshold threshold, Watchlist watchlist)
      throws IOException {
    ListIndex first = (ListIndex) members.getFirst().index();
    if (first.buffers == null) {
      first.buffers = new SweepBuffers(first.lists.mean().length);
    }
    first.buffers.startQuery();
    List<ListScan> stages = new ArrayList<>(members.size());
    for (Member member : members) {
      ListIndex index = (ListIndex) member.index();
      stages.add(new ListScan(index.lists, index.codes, member, first.buffers, stages.size()));
    }
    return new Sweep(stages, first.buffers, members.getFirst().demand().k(), threshold, watchlist);
  }
}
