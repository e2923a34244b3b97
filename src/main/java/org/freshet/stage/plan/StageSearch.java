package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Demand;
import org.freshet.stage.Picks;
import org.freshet.stage.Plan;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;

/** One stage's part in a search for the nearest: its filter, its plan and its work so far. */
final class StageSearch implements Scorer.Member {
  /** Its place among the stages of its {@link Scorer}. */
  private final int place;

  private final SearchSpec spec;
  private final PreparedQuery query;
  private final Source source;
  private final StagePool.Lease lease;
  private final StageSearcher searcher;
  private final Subset subset;
  private final float confidence;
  private final ErrorCheck errorCheck;

  private Plan plan = Plan.SKIP;

  /** Whether it rules out only what no error of the codes could bring within the threshold. */
  private boolean certain;

  /** Whether its candidates so far may lack some, so that it has to be scanned. */
  private boolean needsScan;

  /** Whether that is because its codes were off by more than they seemed able to be. */
  private boolean disproved;

  private long scored;
  private long skimmed;
  private long indexVisits;
  private long rescored;

  StageSearch(int place, SearchSpec spec, PreparedQuery query, Source source, AcceptDocs docs)
      throws IOException {
    this.place = place;
    this.spec = spec;
    this.query = query;
    this.source = source;
    this.lease = source.stage().take();
    this.searcher = lease.searcher();
    this.subset = new Subset(lease.docs(), source.stage().maxDoc(), docs);
    this.errorCheck = new ErrorCheck(query);
    this.certain = spec.isExact();
    this.confidence = searcher.isCoarse() ? Confidence.rough(spec.goal()) : Confidence.PRECISE;
  }

  int number() {
    return source.number();
  }

  int size() {
    return source.stage().size();
  }

  Subset subset() {
    return subset;
  }

  Plan plan() {
    return plan;
  }

  /**
   * Runs the filter in full, unless a sample shows that it had better wait.
   *
   * @param part the stage's share of all vectors
   */
  void count(double part) throws IOException {
    boolean mayDefer =
        subset.isLazy()
            && !certain
            && !searcher.isCoarse()
            && searcher.index() != null
            && spec.plans().contains(Plan.INDEX_THEN_FILTER);
    // A filter that accepts everything gains the most by waiting.
    if (!(mayDefer && defers(part, 1) && defers(part, subset.sample()))) {
      subset.runInFull();
    }
  }

  private boolean defers(double part, double selectivity) {
    if (selectivity == 0) {
      return false;
    }
    Demand demand = spec.demand(part, selectivity);
    StageIndex index = searcher.index();
    return Planner.defersFilter(
        size(), demand, index.cost(demand), index.deferralCost(demand), searcher.scanCost());
  }

  /** Chooses the plan, once all stages have counted this many matches. */
  void choosePlan(long allMatches) throws IOException {
    if (subset.isDeferred()) {
      plan = Plan.INDEX_THEN_FILTER;
    } else if (subset.matches() > 0) {
      StageIndex index = searcher.index();
      plan =
          index == null || certain
              ? Plan.SCAN
              : Planner.choose(spec.plans(), index.cost(demand(allMatches)), scanCost());
    }
    if (plan != Plan.SKIP) {
      searcher.setQuery(query);
    }
  }

  private Demand demand(long allMatches) {
    return spec.demand((double) subset.matches() / allMatches, (double) subset.matches() / size());
  }

  double scanCost() {
    return subset.matches() * searcher.scanCost();
  }

  StageIndex.Family family() {
    return searcher.index().family();
  }

  /** Its part in the search of its index's family. */
  StageIndex.Member member(long allMatches, Scorer scorer) {
    return new StageIndex.Member(searcher.index(), demand(allMatches), new Feed(scorer, null));
  }

  void requestScan() {
    needsScan = true;
  }

  /** Whether it is due for a scan, and has not had one of that kind. */
  boolean needsScan() {
    return needsScan;
  }

  /** Measures every code of the subset, but for those of some hits. */
  void scan(Scorer scorer, List<Found> hits) throws IOException {
    if (plan != Plan.SCAN && plan != Plan.INDEX_THEN_SCAN) {
      plan = Plan.INDEX_THEN_SCAN;
      indexVisits = scored;
    }
    needsScan = false;
    certain |= disproved;
    subset.runInFull();
    BitSet known = null;
    for (Found hit : hits) {
      if (hit.source() == number()) {
        known = known == null ? new SparseFixedBitSet(size()) : known;
        known.set(hit.ord());
      }
    }
    subset.scan(searcher, new Feed(scorer, known), scorer::isStopped);
  }

  /** Passes the codes that may be results on to a scorer. */
  private final class Feed implements Candidates {
    private final Scorer scorer;

    /** The ordinals that are hits already, or null if none are. */
    private final Bits known;

    Feed(Scorer scorer, Bits known) {
      this.scorer = scorer;
      this.known = known;
    }

    @Override
    public void offer(int[] ords, float[] distances, int count) throws IOException {
      scored += count;
      Picks picks = scorer.picks;
      if (certain) {
        searcher.pickForCertain(ords, distances, count, scorer.get(), picks);
      } else {
        disprove(!source.stage().arePossible(distances, count));
        searcher.pick(ords, distances, count, scorer.get(), confidence, picks);
      }
      Bits accepted = accepted();
      for (int i = 0; i < picks.count; i++) {
        int ord = ords[picks.places[i]];
        if ((accepted == null || accepted.get(ord)) && (known == null || !known.get(ord))) {
          scorer.add(place, ord, distances[picks.places[i]], picks.lowerBounds[i]);
        }
      }
      scorer.makeRoom();
    }

    @Override
    public void skimmed(int count) {
      skimmed += count;
    }

    @Override
    public Bits accepted() {
      return subset.accepted();
    }

    @Override
    public boolean hasEnoughCopiesOf(int ord) throws IOException {
      float score = exactScore(ord);
      return score == scorer.top().minScore() && !scorer.top().competes(score);
    }

    @Override
    public void requestScan() {
      StageSearch.this.requestScan();
    }
  }

  @Override
  public void checkDeferred(CandidateList candidates, int from) throws IOException {
    if (plan == Plan.INDEX_THEN_FILTER) {
      subset.removeRejected(candidates, from, place);
    }
  }

  /** Runs a deferred filter after all. No candidate may be waiting for it. */
  void stopDeferring() throws IOException {
    if (plan == Plan.INDEX_THEN_FILTER) {
      plan = Plan.INDEX;
      subset.runInFull();
    }
  }

  @Override
  public void rescore(int[] ord, boolean exactly, float[] score, float[] error) throws IOException {
    rescored++;
    if (exactly) {
      searcher.rescoreExactly(ord, 1, score, error);
    } else {
      searcher.rescore(ord, 1, certain ? Float.POSITIVE_INFINITY : Confidence.SCORES, score, error);
    }
  }

  @Override
  public void check(float distance, float lowerBound, float score, float error, double crowd)
      throws IOException {
    boolean possible = source.stage().isPossible(lowerBound);
    if (!certain && !searcher.isCoarse()) {
      disprove(!possible || errorCheck.fails(distance, lowerBound, score, error, crowd));
    }
  }

  private void disprove(boolean failed) {
    disproved |= failed;
    needsScan |= failed;
  }

  @Override
  public float finalError(float margin) {
    return margin * searcher.errorLeft() * (certain ? 1 : Confidence.SCORES / confidence);
  }

  @Override
  public void prefetch(int ord, boolean exactly) {
    searcher.prefetchScore(ord, exactly);
  }

  @Override
  public float exactScore(int ord) throws IOException {
    return searcher.exactScore(ord);
  }

  @Override
  public Found found(int ord, float score, float error) {
    int doc = lease.docs().ordToDoc(ord);
    int root = source.parents() == null ? doc : source.parents().nextSetBit(doc);
    return new Found(number(), ord, doc, root, score, error);
  }

  /** Ends the search, and says what it did. */
  Work close() {
    boolean scanned = plan == Plan.SCAN || plan == Plan.INDEX_THEN_SCAN;
    source.stage().giveBack(lease, scanned ? indexVisits : scored);
    return scored + skimmed == 0
        ? Work.NONE
        : new Work(plan, subset.matches(), scored + skimmed, rescored);
  }
}
