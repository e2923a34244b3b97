package org.freshet.stage.plan;

import java.io.IOException;
import java.util.Arrays;
import java.util.function.Supplier;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.stage.Demand;
import org.freshet.stage.Nominees;
import org.freshet.stage.Picks;
import org.freshet.stage.Plan;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;

/** One stage's part in a search for the nearest: its plan, its filter and its work so far. */
final class StageRun implements Nominees {
  /**
   * A search that resumes after its deferred filter has checked it finds a few more nominees at
   * most, as a rule. The filter is asked about so many batches of them before it runs in full.
   */
  private static final int MAX_LATE_CHECKS = 8;

  /** Setting a check up costs more than checking this many, so they wait for each other. */
  private static final int LATE_BATCH = 64;

  private final GroupState group;

  /** Its places in the group, and among the sources of the whole search. */
  private final int place;

  private final int number;
  private final Source source;
  private final StagePool.Lease lease;
  private final StageSearcher searcher;
  private final Subset subset;
  private final float confidence;

  /**
   * Whether it scans, and rules out only what no error of the codes could bring within the limit.
   */
  private final boolean certain;

  private Plan plan = Plan.SKIP;
  private SegmentSearch search;
  private int matches;
  private Bits accepted;

  /** Whether its distances count towards the cut. */
  private boolean estimates;

  /** While the filter is deferred, the nominees that it has not checked; else null. */
  private NomineeList unchecked;

  /** In a scan after the index, the ordinals that the index has nominated; else null. */
  private Bits nominated;

  private long scored;
  private long skimmed;
  private long indexVisits;
  private long rescored;
  private int lateChecks;
  private int lateNominees;
  private int picked;
  private int pickedAndAccepted;

  StageRun(GroupState group, int place, int number, Source source, AcceptDocs docs, boolean certain)
      throws IOException {
    this.group = group;
    this.place = place;
    this.number = number;
    this.source = source;
    this.lease = source.stage().take();
    this.searcher = lease.searcher();
    this.subset = new Subset(lease.docs(), source.stage().maxDoc(), docs);
    this.certain = certain;
    this.estimates = !certain && !searcher.isCoarse();
    this.confidence = searcher.isCoarse() ? Confidence.forCoarseCodes(group.spec) : Confidence.HIGH;
  }

  /**
   * Runs the filter in full, unless a sample shows that it had better wait.
   *
   * @param part the stage's share of the group's vectors
   * @return how many vectors match, or about how many
   */
  int count(double part) throws IOException {
    // A filter that accepts everything gains the most by waiting.
    if (subset.isLazy() && canDefer() && defers(part, 1)) {
      double selectivity = subset.sampledShare();
      if (selectivity > 0 && defers(part, selectivity)) {
        unchecked = new NomineeList();
        matches = (int) Math.ceil(selectivity * size());
        return matches;
      }
    }
    runFilter();
    return matches;
  }

  private boolean canDefer() {
    return estimates
        && searcher.index() != null
        && group.spec.plans().contains(Plan.INDEX_THEN_FILTER);
  }

  private boolean defers(double part, double selectivity) {
    Demand demand = new Demand(group.spec, part, selectivity);
    return Planner.defersFilter(
        size(),
        selectivity,
        demand.rank(),
        searcher.index().cost(demand),
        searcher.index().deferralCost(demand),
        searcher.scanCost());
  }

  private void runFilter() throws IOException {
    accepted = subset.bits();
    matches = subset.size();
  }

  /** Chooses the plan, once all stages of the group have counted this many matches. */
  void plan(long allMatches) throws IOException {
    if (matches == 0) {
      return;
    }
    StageIndex index = searcher.index();
    Demand demand = new Demand(group.spec, (double) matches / allMatches, selectivity());
    if (unchecked != null) {
      plan = Plan.INDEX_THEN_FILTER;
    } else {
      plan =
          index == null || certain
              ? Plan.SCAN
              : Planner.choose(
                  group.spec.plans(), matches, index.cost(demand), searcher.scanCost());
    }
    searcher.setQuery(group.query);
    search =
        plan == Plan.SCAN
            ? new Scan(subset.cursor(), searcher, this)
            : index.nearest(
                demand, mayScan() ? matches * searcher.scanCost() : Double.POSITIVE_INFINITY, this);
  }

  private boolean mayScan() {
    return group.spec.plans().contains(Plan.INDEX_THEN_SCAN);
  }

  boolean isSkipped() {
    return search == null;
  }

  boolean isDeferred() {
    return unchecked != null;
  }

  double selectivity() {
    return (double) matches / size();
  }

  private int size() {
    return source.stage().size();
  }

  float promise() {
    return search.promise();
  }

  /** Does a piece of work, and says whether more is called for. */
  boolean advance(float rival) throws IOException {
    SegmentSearch.Progress progress = search.advance(rival);
    if (progress == SegmentSearch.Progress.GAVE_UP && mayScan()) {
      scanInstead();
      return true;
    }
    return progress == SegmentSearch.Progress.MORE;
  }

  private void scanInstead() throws IOException {
    BitSet known = new SparseFixedBitSet(size());
    for (int i = 0; i < group.pool.size; i++) {
      if (group.pool.segments[i] == place) {
        known.set(group.pool.ords[i]);
      }
    }
    group.found.stream().filter(hit -> hit.source() == number).forEach(hit -> known.set(hit.ord()));
    nominated = known;
    // The cut has counted what the index found, and must not count it twice.
    estimates &= pickedAndAccepted == 0;
    unchecked = null;
    indexVisits = scored;
    plan = Plan.INDEX_THEN_SCAN;
    runFilter();
    search = new Scan(subset.cursor(), searcher, this);
  }

  @Override
  public void offer(int[] ords, float[] distances, int count) throws IOException {
    scored += count;
    Picks picks = group.picks;
    if (certain) {
      searcher.pickForCertain(ords, distances, count, wanted(), picks);
    } else {
      searcher.pick(ords, distances, count, wanted(), confidence, picks);
    }
    boolean late = unchecked != null && group.unchecked == null;
    for (int i = 0; i < picks.count; i++) {
      int ord = ords[picks.places[i]];
      float distance = distances[picks.places[i]];
      if (unchecked == null) {
        filter(ord, distance, picks.lowerBounds[i]);
      } else {
        unchecked.add(place, ord, distance, picks.lowerBounds[i]);
        if (!late && distance < group.unchecked.last()) {
          group.unchecked.offer(key(ord), distance);
          group.bounds.allowFor(distance - picks.lowerBounds[i]);
        }
      }
    }
    lateNominees += late ? picks.count : 0;
    if (lateNominees >= LATE_BATCH) {
      checkLate();
    }
  }

  /** Has the deferred filter check the nominees that have come since it last did. */
  void checkLate() throws IOException {
    if (unchecked != null && lateNominees > 0) {
      if (++lateChecks > MAX_LATE_CHECKS) {
        stopDeferring();
      } else {
        check(Float.POSITIVE_INFINITY);
      }
    }
    lateNominees = 0;
  }

  @Override
  public void skimmed(int count) {
    skimmed += count;
  }

  @Override
  public <T> T shared(Class<T> type, Supplier<T> first) {
    return type.cast(group.shared.computeIfAbsent(type, _ -> first.get()));
  }

  /** The distance up to which a vector can be a result, or move the cut. */
  private float wanted() {
    float limit = group.bounds.limit();
    return estimates && limit < group.bounds.cut() ? group.bounds.cut() : limit;
  }

  private void filter(int ord, float distance, float lowerBound) {
    picked++;
    if ((accepted == null || accepted.get(ord)) && (nominated == null || !nominated.get(ord))) {
      pickedAndAccepted++;
      nominate(ord, distance, lowerBound);
    }
  }

  private void nominate(int ord, float distance, float lowerBound) {
    Bounds bounds = group.bounds;
    if (estimates && distance < bounds.estimates.last()) {
      bounds.estimate(key(ord), distance, lowerBound);
    }
    if (lowerBound <= bounds.limit()) {
      group.pool.add(place, ord, distance, lowerBound);
    }
  }

  private long key(int ord) {
    return group.nested ? Found.key(number, root(lease.docs().ordToDoc(ord))) : 0;
  }

  private int root(int doc) {
    return group.nested ? source.parents().nextSetBit(doc) : doc;
  }

  /** Has the deferred filter check the nominees that may lie within a distance. */
  void check(float distance) throws IOException {
    int[] places = unchecked.within(Math.min(distance, wanted()));
    long[] byOrd = new long[places.length];
    Arrays.setAll(byOrd, i -> ((long) unchecked.ords[places[i]] << 32) | places[i]);
    Arrays.sort(byOrd);
    int[] ords = new int[places.length];
    Arrays.setAll(ords, i -> (int) (byOrd[i] >> 32));
    boolean[] passed = ords.length == 0 ? new boolean[0] : subset.check(ords);
    for (int i = 0; i < ords.length; i++) {
      int at = (int) byOrd[i];
      picked++;
      if (passed[i]) {
        pickedAndAccepted++;
        nominate(ords[i], unchecked.distances[at], unchecked.lowerBounds[at]);
      }
      unchecked.lowerBounds[at] = Float.NaN;
    }
  }

  /** Runs the deferred filter in full after all, if too few nominees have passed the checks. */
  void settle() throws IOException {
    if (unchecked.within(wanted()).length > 0) {
      stopDeferring();
    }
  }

  private void stopDeferring() throws IOException {
    NomineeList rest = unchecked;
    unchecked = null;
    plan = Plan.INDEX;
    runFilter();
    for (int at : rest.within(wanted())) {
      if (rest.lowerBounds[at] <= wanted()) {
        filter(rest.ords[at], rest.distances[at], rest.lowerBounds[at]);
      }
    }
  }

  /** Scores {@code ords[0..count)} from their finest codes. */
  void rescore(int[] ords, int count, float[] scores, float[] errors) throws IOException {
    rescored += count;
    searcher.rescore(
        ords, count, certain ? Float.POSITIVE_INFINITY : Confidence.SCORES, scores, errors);
  }

  /** The same from their floats. */
  void rescoreExactly(int[] ords, int count, float[] scores, float[] errors) throws IOException {
    rescored += count;
    searcher.rescoreExactly(ords, count, scores, errors);
  }

  /** About the most that {@link #rescore} leaves of the margin of a nominee's distance. */
  float finalError(float margin) {
    return margin * searcher.errorLeft() * (certain ? 1 : Confidence.SCORES / confidence);
  }

  void prefetchScore(int ord, boolean exactly) {
    searcher.prefetchScore(ord, exactly);
  }

  float exactScore(int ord) throws IOException {
    return searcher.exactScore(ord);
  }

  Found found(int ord, float score, float error) {
    int doc = lease.docs().ordToDoc(ord);
    return new Found(number, ord, doc, root(doc), score, error);
  }

  @Override
  public float cut() {
    return group.cut();
  }

  @Override
  public float limit() {
    return group.bounds.limit();
  }

  @Override
  public float confidence() {
    return confidence;
  }

  @Override
  public Bits accepted() {
    return accepted;
  }

  @Override
  public double localSelectivity() {
    return (pickedAndAccepted + 1) / (picked + 1 / Math.max(selectivity(), 1.0 / size()));
  }

  @Override
  public int results() {
    int count = 0;
    for (Found hit : group.found) {
      count += hit.source() == number && hit.most() >= group.bounds.minScore() ? 1 : 0;
    }
    return count;
  }

  @Override
  public boolean isStopped() {
    return group.stop.getAsBoolean();
  }

  /** Whether its distances are taken to be off by a little independent noise. */
  boolean isPrecise() {
    return !certain && !searcher.isCoarse();
  }

  int number() {
    return number;
  }

  long scored() {
    return scored;
  }

  /** Ends the run, and says what it did. */
  Work close() {
    source.stage().giveBack(lease, plan == Plan.SCAN || nominated != null ? indexVisits : scored);
    return scored + skimmed == 0 ? Work.NONE : new Work(plan, matches, scored + skimmed, rescored);
  }
}
