package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.graph.VisitedSet;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Costs;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Ordinals;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.StopRule;
import org.freshet.stage.Threshold;

/** One thread's view of a stage's lists as an index. */
final class ListIndex implements StageIndex, StageIndex.SignRows {
  private static final Family FAMILY = new Family("lists", ListIndex::sweep);

  /** Those hold each vector once, so the same trace leaves more to be found. */
  private static final Family VERSION_1 = new Family(StopRule.LISTS_OF_VERSION_1, ListIndex::sweep);

  /** Scales the share of the lists that a search is expected to probe. */
  private static final double PROBED = 0.28;

  /** About so many codes are refined for each result. */
  private static final double REFINED = 8;

  private final StoredLists lists;
  private final StageSearcher codes;

  /** Made when this stage is first the first of a sweep. */
  private SweepBuffers buffers;

  /** Made on first use: a searcher may only ever scan. */
  private VisitedSet seen;

  ListIndex(StoredLists lists, StageSearcher codes) {
    this.lists = lists;
    this.codes = codes;
  }

  @Override
  public Family family() {
    return lists.codebook().isOfVersion1() ? VERSION_1 : FAMILY;
  }

  @Override
  public double cost(Demand demand) {
    Codebook codebook = lists.codebook();
    // The stages of a shard are taken to share their lists, if they can.
    double part = codebook.isOfVersion1() ? 1 : demand.part();
    // The more of the vectors' variance the centroids explain, the fewer lists hold the results.
    double unexplained = lists.unexplained();
    double spread = unexplained * demand.rank() / part / demand.goal().misses() / codebook.lists();
    double most = Math.min(budget(demand) / lists.pieces().codes(), 1);
    double share = Math.min(PROBED * unexplained * Math.sqrt(spread), most);
    Groups groups = codebook.header().groups();
    double ranked = (double) groups.toOpen((int) (share * codebook.lists())) / groups.count();
    double ranking = ranked * Costs.ofBytes((int) codebook.bytes());
    double probes =
        Costs.READ * codebook.lists()
            + ListScan.codeCost(lists, demand.span()) * lists.pieces().codes();
    // A scan, too, has to score the results.
    double refining = REFINED * demand.k() * demand.part() * codes.scanCost();
    return part * ranking + share * probes + refining;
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

  @Override
  public SignRows signRows() {
    return lists.rows() == null ? null : this;
  }

  @Override
  public double setupCost() {
    return Costs.ofBytes((int) lists.codebook().bytes());
  }

  @Override
  public double codeCost() {
    return lists.rowCost();
  }

  @Override
  public void scan(
      List<Member> members,
      List<Ordinals> subsets,
      PreparedQuery query,
      Threshold threshold,
      double budget)
      throws IOException {
    List<RowScan.Part> parts = new ArrayList<>(members.size());
    for (Member member : members) {
      ListIndex index = (ListIndex) member.index();
      parts.add(new RowScan.Part(index.lists, member.candidates(), subsets.get(parts.size())));
    }
    buffers().startQuery(0);
    Goal goal = members.getFirst().demand().goal();
    if (!new RowScan(parts, buffers, refiner(members, threshold), query, threshold, goal)
        .run(budget)) {
      members.forEach(member -> member.candidates().requestScan());
    }
  }

  private static Sweep sweep(List<Member> members, Context context) throws IOException {
    ListIndex first = (ListIndex) members.getFirst().index();
    SweepBuffers buffers = first.buffers();
    List<ListScan> stages = new ArrayList<>(members.size());
    for (Member member : members) {
      ListIndex index = (ListIndex) member.index();
      index.seen = index.seen == null ? new VisitedSet(2 * index.lists.vectors()) : index.seen;
      stages.add(new ListScan(index.lists, member, index.seen, buffers, stages.size()));
    }
    Goal goal = members.getFirst().demand().goal();
    ProbeOrder order = new ProbeOrder(stages, context.query(), goal, buffers);
    return new Sweep(stages, order, buffers, first.refiner(members, context.threshold()), context);
  }

  private SweepBuffers buffers() {
    buffers = buffers == null ? new SweepBuffers(lists.codebook()) : buffers;
    return buffers;
  }

  /** One that works in this stage's buffers, which have been started on the query. */
  private Refiner refiner(List<Member> members, Threshold threshold) {
    List<StageCodes> stages = new ArrayList<>(members.size());
    for (Member member : members) {
      stages.add(new StageCodes(((ListIndex) member.index()).codes, member.candidates()));
    }
    return new Refiner(stages, buffers, members.getFirst().demand().k(), threshold);
  }
}
