package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.IndexSearch;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StopRule;
import org.freshet.stage.Watchlist;

/** The search of a range in the stages whose indexes are of one family. */
final class RangeSweep implements IndexLoop.Client {
  private final List<StageRange.Setup> setups;
  private final List<RangeCandidates> candidates = new ArrayList<>();

  /** What it may cost before it gives way. */
  private double budget;

  private long vectors;

  RangeSweep(List<StageRange.Setup> setups) {
    this.setups = setups;
  }

  /** Searches, once. */
  List<StageRange.Indexed> run() throws IOException {
    List<StagePool.Lease> leases = new ArrayList<>();
    List<StageIndex.Member> members = new ArrayList<>();
    for (StageRange.Setup setup : setups) {
      leases.add(setup.stage().take());
      candidates.add(setup.newCandidates(leases.getLast(), false));
      StageIndex index = leases.getLast().searcher().index();
      members.add(new StageIndex.Member(index, setup.demand(), candidates.getLast()));
      budget += Planner.rangeBudget(setup.comparisons(), setup.scanCost());
      vectors += setup.stage().size();
    }
    boolean reached =
        !Planner.misleads(setups.getFirst().query().geometry(), get())
            && IndexLoop.run(members, StopRule.POLICY, this, new TaskExecutor(Runnable::run));
    List<StageRange.Indexed> outcomes = new ArrayList<>();
    for (int i = 0; i < setups.size(); i++) {
      RangeCandidates own = candidates.get(i);
      boolean gaveWay = !reached || own.needsScan();
      DocIdSet docs = gaveWay || own.isDisproved() ? null : own.docs();
      outcomes.add(new StageRange.Indexed(docs, gaveWay, own.areMost()));
      setups.get(i).stage().giveBack(leases.get(i), own.measured());
    }
    return outcomes;
  }

  @Override
  public boolean givesUp(IndexSearch search, Watchlist watchlist, boolean enough) {
    long count = 0;
    for (RangeCandidates own : candidates) {
      count += own.count();
    }
    return (!enough && search.cost() > budget) || RangeCandidates.areMost(count, vectors);
  }

  @Override
  public PreparedQuery query() {
    return setups.getFirst().query();
  }

  @Override
  public boolean isFull() {
    return true;
  }

  @Override
  public float get() {
    return setups.getFirst().radius();
  }

  @Override
  public float withErrors() {
    float farthest = get();
    for (RangeCandidates own : candidates) {
      farthest = Math.max(farthest, own.farthest());
    }
    return farthest;
  }

  @Override
  public void tighten() {}

  @Override
  public boolean isStopped() {
    return setups.getFirst().stop().getAsBoolean();
  }
}
