package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Confidence;
import org.freshet.stage.Demand;
import org.freshet.stage.Picks;
import org.freshet.stage.Plan;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;

/** One stage's part in a search for the nearest: its filter, its plan and its work so far. */
final class StageSearch implements Scorer.Member, Feed.Owner {
  /** Scoring so few vectors costs less than preparing a query for coarse codes does. */
  private static final int FEW = 64;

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

  /** Whether the source has factors. */
  private final boolean weighed;

  private Plan plan = Plan.SKIP;

  /** Whether the subset has been scanned, after which sign codes have no more to tell. */
  private boolean signsTried;

  /** Whether it rules out only what no error of the codes could bring within the threshold. */
  private boolean certain;

  /** Whether its candidates so far may lack some, so that it has to be scanned. */
  private boolean needsScan;

  /** Whether that is because its codes were off by more than they seemed able to be. */
  private boolean disproved;

  /** That of the last vector that was scored, before its factor. */
  private float lastScore;

  private double indexCost = Double.NaN;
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
    this.weighed = !source.factors().equals(Factors.NONE);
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
    Demand demand = spec.demand(part, selectivity, 1);
    StageIndex index = searcher.index();
    return Planner.defersFilter(
        size(), demand, index.cost(demand), index.deferralCost(demand), searcher.scanCost());
  }

  /** The cost of the index, once all stages have counted this many matches. */
  double indexCost(long allMatches) {
    if (Double.isNaN(indexCost)) {
      boolean usable = searcher.index() != null && !certain && subset.matches() > 0;
      indexCost = usable ? searcher.index().cost(demand(allMatches)) : Double.POSITIVE_INFINITY;
    }
    return indexCost;
  }

  /** Chooses the plan, by the costs of the index and of the cheaper scan. */
  void choosePlan(double indexCost, double scanCost) throws IOException {
    if (subset.isDeferred()) {
      plan = Plan.INDEX_THEN_FILTER;
    } else if (subset.matches() > 0) {
      plan =
          searcher.index() == null || certain
              ? Plan.SCAN
              : Planner.choose(spec.plans(), indexCost, scanCost);
    }
    if (plan != Plan.SKIP) {
      searcher.setQuery(query);
    }
  }

  private Demand demand(long allMatches) {
    return spec.demand(
        (double) subset.matches() / allMatches, (double) subset.matches() / size(), subset.span());
  }

  double scanCost() {
    return subset.scanCost(searcher.scanCost(), 1);
  }

  /** The sign codes by which it may be scanned, or null. */
  StageIndex.SignRows signRows() {
    boolean allowed =
        spec.plans().contains(Plan.SIGN_SCAN) && !certain && !disproved && !signsTried;
    return allowed && searcher.index() != null ? searcher.index().signRows() : null;
  }

  StageIndex.Family family() {
    return searcher.index().family();
  }

  /** Its part in the search of its index's family. */
  StageIndex.Member member(long allMatches, Scorer scorer) {
    return new StageIndex.Member(
        searcher.index(), demand(allMatches), Feed.ofIndex(place, this, subset, scorer));
  }

  @Override
  public void requestScan() {
    needsScan = true;
  }

  /** Whether it is due for a scan, and has not had one of that kind. */
  boolean needsScan() {
    return needsScan;
  }

  /** Starts on a scan of the subset, and gives what takes all but some hits. */
  private Feed startScan(Scorer scorer, List<Found> hits) throws IOException {
    if (plan == Plan.INDEX || plan == Plan.INDEX_THEN_FILTER) {
      plan = Plan.INDEX_THEN_SCAN;
      indexVisits = scored;
    }
    needsScan = false;
    signsTried = true;
    subset.runInFull();
    certain |= disproved || (searcher.isCoarse() && subset.matches() <= FEW);
    BitSet known = null;
    for (Found hit : hits) {
      if (hit.source() == number()) {
        known = known == null ? new SparseFixedBitSet(size()) : known;
        known.set(hit.ord());
      }
    }
    return Feed.ofScan(place, this, subset, scorer, known);
  }

  /** Measures every code of the subset, but for those of some hits. */
  void scan(Scorer scorer, List<Found> hits) throws IOException {
    subset.scan(searcher, startScan(scorer, hits), scorer::isStopped);
    plan = plan == Plan.SIGN_SCAN ? Plan.SCAN : plan;
  }

  /** Its part in a scan of sign codes that does the same. */
  StageIndex.Member signScan(Scorer scorer, List<Found> hits) throws IOException {
    plan = plan == Plan.SCAN ? Plan.SIGN_SCAN : plan;
    return new StageIndex.Member(searcher.index(), spec.demand(1, 1, 1), startScan(scorer, hits));
  }

  @Override
  public void pick(int[] ords, float[] distances, int count, float limit, Picks picks)
      throws IOException {
    scored += count;
    if (certain) {
      searcher.pickForCertain(ords, distances, count, limit, picks);
    } else {
      disprove(!source.stage().arePossible(distances, count));
      searcher.pick(ords, distances, count, limit, confidence, picks);
    }
  }

  @Override
  public float weigh(int ord, float distance) {
    if (!weighed) {
      return distance;
    }
    float score = query.scoreAt(distance) * source.factors().bound(lease.docs().ordToDoc(ord));
    return Math.clamp(query.distanceFor(score), -Float.MAX_VALUE, Float.MAX_VALUE);
  }

  @Override
  public boolean scoresWithCopies(int ord, float score) throws IOException {
    return !weighed && exactScore(ord) == score;
  }

  @Override
  public void skimmed(int count) {
    skimmed += count;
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
    if (weighed) {
      searcher.rescoreExactly(ord, 1, score, error);
      lastScore = score[0];
      score[0] = source.factors().apply(lease.docs().ordToDoc(ord[0]), score[0]);
    } else if (exactly) {
      searcher.rescoreExactly(ord, 1, score, error);
    } else {
      searcher.rescore(ord, 1, certain ? Float.POSITIVE_INFINITY : Confidence.SCORES, score, error);
    }
  }

  @Override
  public void check(
      int[] ord, float distance, float lowerBound, float score, float error, Scorer scorer)
      throws IOException {
    if (weighed) {
      // The scorer has only weighed values.
      float[] measured = new float[1];
      searcher.measure(ord, 1, measured);
      searcher.pick(ord, measured, 1, Float.POSITIVE_INFINITY, confidence, scorer.picks);
      check(measured[0], scorer.picks.lowerBounds[0], lastScore, 0, scorer.crowd());
    } else {
      check(distance, lowerBound, score, error, scorer.crowd());
    }
  }

  private void check(float distance, float lowerBound, float score, float error, double crowd)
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
  public void request(int ord, boolean exactly) throws IOException {
    searcher.requestScore(ord, exactly);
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
    boolean scanned = plan != Plan.INDEX && plan != Plan.INDEX_THEN_FILTER;
    source.stage().giveBack(lease, scanned ? indexVisits : scored);
    return scored + skimmed == 0
        ? Work.NONE
        : new Work(plan, subset.matches(), scored + skimmed, rescored);
  }
}
