package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.search.KnnCollector;
import org.freshet.stage.Candidates;
import org.freshet.stage.Plan;
import org.freshet.stage.Shortlist;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageIndex.Target;
import org.freshet.stage.StageSearcher;

/**
 * Finds one stage's candidates in the way that should cost least: by a scan of the subset, by the
 * index under the filter, or by the index first and the filter after. The choice goes by counts and
 * the stage's own costs, never by the clock, so the same search always gives the same hits.
 */
final class Planner {
  /** The cost of setting a filter up to check candidates, and of checking each. */
  private static final double CHECK_SETUP_COST = 2000;

  private static final double CHECK_COST = 60;

  /** A search for a recall grows as wide as its query needs, up to this many more than k. */
  private static final int MAX_EXTRA_WIDTH = 1000;

  /**
   * A subset may lie away from the query, where a search misses more than the stage has measured.
   * So under a narrow filter it aims at this share of the misses that the target allows.
   */
  private static final double FILTERED_MISSES = 0.6;

  /** With coarse codes, a search for a recall starts with this many candidates for each hit. */
  private static final int COARSE_OVERSAMPLING = 8;

  private static final int MIN_COARSE_CANDIDATES = 64;

  /** A long scan keeps more than it is asked for, so that a later round need not repeat it. */
  private static final int SCANNED_FOR_EACH_IN_RESERVE = 48;

  private static final int MAX_RESERVE = 256;

  /** All of a subset of up to this size are candidates, so the codes lose none of its best. */
  private static final int KEPT_WHOLE = 64;

  private final StageSearcher searcher;
  private final CodeScan scan;
  private final Shortlist scanResult = new Shortlist();
  private final Candidates candidates;

  private Subset subset;
  private StageRequest request;
  private KnnCollector collector;

  private boolean firstRound;
  private boolean scanned;
  private long roundVisits;

  /** The share of the vectors near the query that were seen to pass the filter. */
  private double localShare;

  Planner(StageSearcher searcher, Candidates candidates) {
    this.searcher = searcher;
    this.scan = new CodeScan(searcher);
    this.candidates = candidates;
  }

  /** How many candidates to keep for k hits. */
  private int keep(int k) {
    if (!searcher.isCoarse()) {
      return withSpares(k);
    }
    long wanted =
        request.targetRecall > 0
            ? (long) COARSE_OVERSAMPLING * k
            : Math.max(2L * k, request.maxCandidates);
    return withSpares(
        (int) Math.min(Math.max(wanted, MIN_COARSE_CANDIDATES), Math.max(k, subset.vectors())));
  }

  /** Codes misplace some of the true k just beyond the k-th place, so more than k are kept. */
  private static int withSpares(int k) {
    return (int) Math.min(k + k / 4L + 8, Integer.MAX_VALUE - 2 * MAX_EXTRA_WIDTH);
  }

  /**
   * Replaces the candidates with the {@code k} nearest of the subset and some spares; with fewer
   * only if no others could compete.
   *
   * <p>Lucene answers a search that visits more vectors than its filter matches with an exact
   * search of its own. So only the visits that yield the {@code first} round's candidates are
   * counted.
   */
  void nominate(int k, boolean first, Subset subset, StageRequest request, KnnCollector collector)
      throws IOException {
    this.subset = subset;
    this.request = request;
    this.collector = collector;
    this.firstRound = first;
    this.scanned &= !first;
    try {
      request.plan = run(k);
    } finally {
      // A planner outlives its searches, and must not keep their bit sets alive.
      this.subset = null;
      this.request = null;
      this.collector = null;
    }
  }

  private Plan run(int k) throws IOException {
    if (scanned) {
      // A wider walk would only lose by more.
      return scan(k, request.plan);
    }
    StageIndex index = searcher.index();
    if (index == null || request.strategy == Strategy.SCAN) {
      return scan(k, Plan.SCAN);
    }
    Target target = target(k);
    if (request.strategy == Strategy.INDEX) {
      walk(target, Double.POSITIVE_INFINITY);
      return Plan.INDEX;
    }
    long measuredBefore = request.measured;
    localShare = 1;
    if (subset.isLazy()) {
      // An estimate errs on the high side, and a smaller subset only favours the scan more.
      if (scanCost() <= indexCost(target, subset.share())) {
        return scan(k, Plan.SCAN);
      }
      if (filterAfterwards(target)) {
        return Plan.INDEX_THEN_FILTER;
      }
      if (indexCost(target, localShare) < scanCost()) {
        subset.bits();
      }
    }
    if (indexCost(target, Math.min(localShare, subset.share())) < scanCost()
        && (walk(target, scanCost()) || collector.earlyTerminated())) {
      return Plan.INDEX;
    }
    return scan(k, request.measured > measuredBefore ? Plan.INDEX_THEN_SCAN : Plan.SCAN);
  }

  private Target target(int k) {
    // A later round is there to look beyond the hits so far.
    float bound =
        firstRound
            ? searcher.distanceFor(collector.minCompetitiveSimilarity())
            : Float.POSITIVE_INFINITY;
    if (request.targetRecall > 0) {
      int keep = keep(k);
      Target wary = targetOf(k, keep, waryRecall(k, bound), keep + MAX_EXTRA_WIDTH, bound);
      return indexCost(wary, subset.share()) < Double.POSITIVE_INFINITY
          ? wary
          : targetOf(k, keep, request.targetRecall, wary.maxWidth(), bound);
    }
    int width = Math.max(k, request.maxCandidates);
    int keep = Math.max(width, keep(k));
    // Hits from elsewhere may shorten the search, but only at a recall beyond what its width gives.
    float recall = 1 - 0.03f * k / width;
    if (bound < Float.POSITIVE_INFINITY
        && width > k
        && request.traversal instanceof Traversal.BestFirst
        && searcher.index().cost(1, 1, recall) < Double.POSITIVE_INFINITY) {
      return targetOf(k, keep(k), recall, keep, bound);
    }
    // A later round has to know that nothing is left within its width.
    int maxWidth = keep + (firstRound ? 2 * Math.min(keep, MAX_EXTRA_WIDTH / 2) : 0);
    return targetOf(width, keep, 0, maxWidth, Float.POSITIVE_INFINITY);
  }

  private Target targetOf(int k, int keep, float recall, int maxWidth, float bound) {
    return new Target(k, keep, recall, maxWidth, bound, request.traversal.opening());
  }

  /** The recall to aim at where a search is harder than those that the stage has measured. */
  private float waryRecall(int k, float bound) {
    double misses = Math.max(FILTERED_MISSES, subset.share() * subset.share());
    if (bound < Float.POSITIVE_INFINITY) {
      // A bound shortens the very searches that are stuck far off, which tells most at a small k.
      misses *= k / (k + 1.5);
    }
    return (float) (1 - (1 - request.targetRecall) * misses);
  }

  /** How many of its k results this stage is expected to supply. */
  private double expectedHits(Target target) {
    return target.bound() == Float.POSITIVE_INFINITY ? target.k() : target.k() * request.share;
  }

  private double indexCost(Target target, double share) {
    return searcher.index().cost(expectedHits(target), share, target.recall());
  }

  private double scanCost() {
    return subset.size() * searcher.scanCost();
  }

  private Plan scan(int k, Plan plan) throws IOException {
    int keep = Math.max(keep(k), subset.size() <= KEPT_WHOLE ? subset.size() : 0);
    if (!scanned || !scanResult.knows(keep)) {
      int reserve = Math.min(subset.size() / SCANNED_FOR_EACH_IN_RESERVE, MAX_RESERVE);
      scanResult.reset(Math.max(keep, reserve));
      scan.scan(
          subset.cursor(),
          scanResult,
          measured -> {
            request.measured += measured;
            collector.incVisitedCount(firstRound ? measured : 0);
            return !collector.earlyTerminated();
          });
    }
    scanned = true;
    candidates.size = 0;
    scanResult.addNearest(keep, candidates);
    return plan;
  }

  private boolean walk(Target target, double budget) throws IOException {
    return searchIndex(target, true, budget);
  }

  private boolean searchIndex(Target target, boolean filtered, double budget) throws IOException {
    candidates.size = 0;
    roundVisits = 0;
    long allowed = firstRound ? collector.visitLimit() - collector.visitedCount() : Long.MAX_VALUE;
    boolean found =
        searcher
            .index()
            .search(
                target,
                filtered ? subset.bits() : null,
                filtered ? subset.share() : 1,
                budget,
                measured -> (roundVisits += measured) < allowed && !collector.earlyTerminated(),
                candidates);
    request.measured += roundVisits;
    if (firstRound && (found || roundVisits >= allowed)) {
      collector.incVisitedCount((int) roundVisits);
    }
    return found;
  }

  /**
   * Searches without the filter and checks only the candidates, while that is cheaper than running
   * the filter in full. Each try that comes up short gives a better idea of the share that passes.
   *
   * @return whether the candidates will do
   */
  private boolean filterAfterwards(Target target) throws IOException {
    double share = subset.share();
    double spent = 0;
    while (true) {
      // Enough that k pass nineteen times in twenty.
      double wanted = (target.k() + 1.7 * Math.sqrt(target.k() * (1 - share))) / share;
      double rank = expectedHits(target) * wanted / target.k();
      spent +=
          searcher.index().cost(rank, 1, target.recall()) + CHECK_SETUP_COST + CHECK_COST * rank;
      if (!(spent < subset.filterCost() + Math.min(scanCost(), indexCost(target, share)))) {
        return false;
      }
      int k = (int) Math.ceil(wanted);
      int keep = keep(k);
      int maxWidth = Math.max(keep, (int) (target.maxWidth() / share));
      if (!searchIndex(
          targetOf(k, keep, target.recall(), maxWidth, target.bound()), false, scanCost())) {
        keepAccepted(0);
        return collector.earlyTerminated();
      }
      boolean reachedBound = candidates.size < k || candidates.distances[k - 1] >= target.bound();
      int passed = keepAccepted(k);
      if (passed >= target.k() || reachedBound) {
        return true;
      }
      share = Math.min((passed + 0.5) / k, share * 0.7);
      localShare = share;
    }
  }

  /** Drops the candidates that the filter rejects, and counts the others among the first k. */
  private int keepAccepted(int k) throws IOException {
    boolean[] accepted = subset.check(candidates);
    int passed = 0;
    candidates.size = 0;
    for (int i = 0; i < accepted.length; i++) {
      if (accepted[i]) {
        candidates.add(candidates.ords[i], candidates.distances[i]);
        passed += i < k ? 1 : 0;
      }
    }
    return passed;
  }
}
