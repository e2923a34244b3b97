package org.freshet.stage.plan;

import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.search.DocIdSetIterator;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StopRule;

/**
 * Finds the candidates of one stage that may reach a score, deleted or not. The caller compares
 * them exactly. A radius bounds every stage alike from the start, so each can be searched by
 * itself. For one thread.
 */
@Internal
public final class RangeSearch {
  private final StagePool stage;
  private final PreparedQuery query;
  private final float radius;
  private final boolean exact;

  /** Whether a scan misses nothing. Certain bounds would rule out next to none of coarse codes. */
  private final boolean scansForCertain;

  private final BooleanSupplier stop;
  private final double comparisons;
  private final double scanCost;
  private final double indexCost;

  private Planner.RangePlan plan;

  /** What the index or the scan has found; null until then. */
  private DocIdSet found;

  /** Of the documents that {@link #isCandidate} is asked about. */
  private DocIdSetIterator asked;

  /**
   * Plans a search.
   *
   * @param query prepared for the stage's geometry
   * @param exact whether every vector that reaches the score has to be a candidate
   * @param documents how many vectors the caller would compare without it
   */
  public RangeSearch(
      StagePool stage,
      PreparedQuery query,
      float leastScore,
      boolean exact,
      int documents,
      BooleanSupplier stop)
      throws IOException {
    assert query.geometry() == stage.stage().geometry();
    this.stage = stage;
    this.query = query;
    this.radius = query.distanceFor(leastScore);
    this.exact = exact;
    this.stop = stop;
    StagePool.Lease lease = stage.take();
    StageIndex index = exact ? null : lease.searcher().index();
    this.scansForCertain = exact || !lease.searcher().isCoarse();
    this.comparisons = Planner.comparisons(Math.min(documents, stage.size()), query.point().length);
    this.scanCost = stage.size() * lease.searcher().scanCost();
    this.indexCost = index == null ? Double.POSITIVE_INFINITY : index.cost(Demand.RANGE);
    this.plan =
        leastScore > 0
            ? Planner.chooseRange(comparisons, scanCost, indexCost)
            : Planner.RangePlan.COMPARE;
    stage.giveBack(lease, 0);
  }

  /** Whether comparing so few documents first, and asking only about their matches, costs less. */
  public boolean costsMoreThanComparing(long documents) {
    double cost = Planner.comparisons(Math.min(documents, stage.size()), query.point().length);
    return Planner.chooseRange(cost, scanCost, indexCost) == Planner.RangePlan.COMPARE;
  }

  /** The documents of the candidates; null for all, and if the search was stopped. */
  public DocIdSetIterator candidates() throws IOException {
    tryIndex();
    if (plan == Planner.RangePlan.SCAN) {
      StagePool.Lease lease = stage.take();
      RangeCandidates scanned = newCandidates(lease, scansForCertain);
      found = scan(lease, scanned, stop) ? scanned.docs() : null;
      stage.giveBack(lease, 0);
    }
    return found == null ? null : found.iterator();
  }

  /**
   * Whether {@link #candidates} would give a vector that reaches the score. It needs no scan.
   *
   * @param doc greater than at the last call
   */
  public boolean isCandidate(int doc, int ord) throws IOException {
    if (exact) {
      return true;
    }
    tryIndex();
    if (plan == Planner.RangePlan.SCAN && !scansForCertain) {
      StagePool.Lease lease = stage.take();
      RangeCandidates one = newCandidates(lease, false);
      int[] ords = {ord};
      float[] distances = new float[1];
      lease.searcher().measure(ords, 1, distances);
      one.offer(ords, distances, 1);
      stage.giveBack(lease, 0);
      return one.count() > 0;
    } else if (plan == Planner.RangePlan.INDEX) {
      asked = asked == null ? found.iterator() : asked;
      return (asked.docID() < doc ? asked.advance(doc) : asked.docID()) == doc;
    }
    return true;
  }

  /** Tries the index, and if that gives way, a scan of precise codes that goes by estimates too. */
  private void tryIndex() throws IOException {
    if (plan != Planner.RangePlan.INDEX || found != null) {
      return;
    }
    StagePool.Lease lease = stage.take();
    RangeCandidates indexed = newCandidates(lease, false);
    RangeCandidates last = indexed;
    boolean complete = searchIndex(lease.searcher().index(), indexed);
    if (!complete && !lease.searcher().isCoarse() && scanCost < comparisons) {
      RangeCandidates scanned = newCandidates(lease, false);
      complete = scan(lease, scanned, () -> scanned.areMost() || stop.getAsBoolean());
      last = scanned;
    }
    if (complete && !last.isDisproved()) {
      found = last.docs();
    } else if (last.areMost()) {
      plan = Planner.RangePlan.COMPARE;
    } else {
      plan = Planner.chooseRange(comparisons, scanCost, Double.POSITIVE_INFINITY);
    }
    stage.giveBack(lease, indexed.measured());
  }

  private boolean searchIndex(StageIndex index, RangeCandidates candidates) throws IOException {
    List<StageIndex.Member> member =
        List.of(new StageIndex.Member(index, Demand.RANGE, candidates));
    try {
      return !Planner.misleads(query.geometry(), radius)
          && IndexLoop.run(member, stage.size(), StopRule.POLICY, candidates)
          && !candidates.needsScan();
    } catch (IndexOutOfBoundsException | EOFException e) {
      stage.checkIntegrity();
      throw e;
    }
  }

  private boolean scan(StagePool.Lease lease, RangeCandidates candidates, BooleanSupplier until)
      throws IOException {
    AcceptDocs all = AcceptDocs.fromLiveDocs(null, stage.maxDoc());
    try {
      return new Subset(lease.docs(), stage.maxDoc(), all)
          .scan(lease.searcher(), candidates, until);
    } catch (IndexOutOfBoundsException | EOFException e) {
      stage.checkIntegrity();
      throw e;
    }
  }

  private RangeCandidates newCandidates(StagePool.Lease lease, boolean certain) throws IOException {
    double budget = Planner.rangeBudget(comparisons, scanCost);
    return new RangeCandidates(stage, lease, query, radius, certain, budget, stop);
  }
}
