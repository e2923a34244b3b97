package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Demand;
import org.freshet.stage.StageIndex;

/** One stage's candidates in a {@link RangeSearch}. For one thread. */
@Internal
public final class StageRange {
  /**
   * What is settled before anything is searched.
   *
   * @param coarse whether certain bounds would rule out next to none of the stage's codes
   * @param family that of its index; null if that is not used
   */
  record Setup(
      StagePool stage,
      PreparedQuery query,
      float radius,
      boolean exact,
      boolean coarse,
      Demand demand,
      StageIndex.Family family,
      double comparisons,
      double scanCost,
      double indexCost,
      BooleanSupplier stop) {
    static Setup of(
        StagePool stage,
        int documents,
        PreparedQuery query,
        float leastScore,
        boolean exact,
        Demand demand,
        BooleanSupplier stop)
        throws IOException {
      StagePool.Lease lease = stage.take();
      StageIndex index = exact ? null : lease.searcher().index();
      Setup setup =
          new Setup(
              stage,
              query,
              query.distanceFor(leastScore),
              exact,
              lease.searcher().isCoarse(),
              demand,
              index == null ? null : index.family(),
              Planner.comparisons(Math.min(documents, stage.size()), query.point().length),
              stage.size() * lease.searcher().scanCost(),
              index == null ? Double.POSITIVE_INFINITY : index.cost(demand),
              stop);
      stage.giveBack(lease, 0);
      return setup;
    }

    Planner.RangePlan plan() {
      return radius < Float.POSITIVE_INFINITY
          ? Planner.chooseRange(comparisons, scanCost, indexCost)
          : Planner.RangePlan.COMPARE;
    }

    RangeCandidates newCandidates(StagePool.Lease lease, boolean certain) throws IOException {
      return new RangeCandidates(stage, lease, query, radius, certain);
    }
  }

  /**
   * What came of a stage's index.
   *
   * @param docs null if it gave way, or its codes cannot be trusted
   * @param gaveWay whether it did not get to its end
   * @param most whether most of the stage's vectors seem to be candidates
   */
  record Indexed(DocIdSet docs, boolean gaveWay, boolean most) {}

  private final Setup setup;
  private final StagePool stage;
  private final IOSupplier<Indexed> indexed;

  /** Whether a scan misses nothing. */
  private final boolean scansForCertain;

  private Planner.RangePlan plan;

  /** What the index or the scan has found; null until then. */
  private DocIdSet found;

  /** Of the documents that {@link #isCandidate} is asked about. */
  private DocIdSetIterator asked;

  StageRange(Setup setup, IOSupplier<Indexed> indexed) {
    this.setup = setup;
    this.stage = setup.stage;
    this.indexed = indexed;
    this.scansForCertain = setup.exact || !setup.coarse;
    this.plan = setup.plan();
  }

  /** Whether comparing so few documents first, and asking only about their matches, costs less. */
  public boolean costsMoreThanComparing(long documents) {
    double cost =
        Planner.comparisons(Math.min(documents, stage.size()), setup.query.point().length);
    return Planner.chooseRange(cost, setup.scanCost, setup.indexCost) == Planner.RangePlan.COMPARE;
  }

  /** The documents of the candidates; null for all, and if the search was stopped. */
  public DocIdSetIterator candidates() throws IOException {
    tryIndex();
    if (plan == Planner.RangePlan.SCAN) {
      StagePool.Lease lease = stage.take();
      RangeCandidates scanned = setup.newCandidates(lease, scansForCertain);
      found = scan(lease, scanned, setup.stop) ? scanned.docs() : null;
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
    if (setup.exact) {
      return true;
    }
    tryIndex();
    if (plan == Planner.RangePlan.SCAN && !scansForCertain) {
      StagePool.Lease lease = stage.take();
      RangeCandidates one = setup.newCandidates(lease, false);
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
    Indexed outcome = indexed.get();
    found = outcome.docs();
    boolean most = outcome.most();
    if (outcome.gaveWay() && !setup.coarse && setup.scanCost < setup.comparisons) {
      StagePool.Lease lease = stage.take();
      RangeCandidates scanned = setup.newCandidates(lease, false);
      boolean complete = scan(lease, scanned, () -> scanned.areMost() || setup.stop.getAsBoolean());
      found = complete && !scanned.isDisproved() ? scanned.docs() : null;
      most = scanned.areMost();
      stage.giveBack(lease, 0);
    }
    if (found == null) {
      plan =
          most
              ? Planner.RangePlan.COMPARE
              : Planner.chooseRange(setup.comparisons, setup.scanCost, Double.POSITIVE_INFINITY);
    }
  }

  private boolean scan(StagePool.Lease lease, RangeCandidates candidates, BooleanSupplier until)
      throws IOException {
    Subset all =
        new Subset(lease.docs(), stage.maxDoc(), AcceptDocs.fromLiveDocs(null, stage.maxDoc()));
    return StagePool.blamingDamage(
        List.of(stage), () -> all.scan(lease.searcher(), candidates, until));
  }
}
