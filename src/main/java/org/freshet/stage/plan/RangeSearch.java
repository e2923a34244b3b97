package org.freshet.stage.plan;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.search.DocIdSetIterator;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;

/**
 * Nominates the vectors of one stage that may reach a score, deleted or not. The caller compares
 * them exactly. A radius bounds every stage alike from the start, so each can be searched by
 * itself. For one thread.
 */
@Internal
public final class RangeSearch {
  /** The cost of holding a code to its limit. Fitted on ranges of WordNet and Fashion-MNIST. */
  private static final double LIMIT_COST = 8;

  /**
   * An index gives way once it has nominated this share of the vectors. Each nominee costs several
   * reads at random, and it finds about as many again.
   */
  private static final double WIDE = 0.04;

  /** Comparing all vectors in order costs no more than comparing this share of them at random. */
  private static final double MOST = 0.25;

  /** Fewer nominees than this are never worth giving way for. */
  private static final int FEW = 256;

  /** So many codes are held against their scores, which shows errors of twice the assumed size. */
  private static final int SAMPLE = 12;

  /** Beside a whole scan more cost little, and they show smaller ones. */
  private static final int SCAN_SAMPLE = 48;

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

  /** What the index or the scan has nominated; null until then. */
  private DocIdSet nominees;

  /** Of the documents that {@link #nominates} is asked about. */
  private DocIdSetIterator asked;

  /**
   * Plans a search.
   *
   * @param query prepared for the stage's geometry
   * @param exact whether every vector that reaches the score has to be nominated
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
    this.scanCost = stage.size() * (lease.searcher().scanCost() + LIMIT_COST);
    this.indexCost = index == null ? Double.POSITIVE_INFINITY : index.rangeCost();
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

  /** The documents that are nominated; null for all, and if the search was stopped. */
  public DocIdSetIterator nominate() throws IOException {
    tryIndex();
    if (plan == Planner.RangePlan.SCAN) {
      StagePool.Lease lease = stage.take();
      RangeNominees collector = collector(lease, scansForCertain, SAMPLE);
      nominees = run(scan(lease, collector), collector, _ -> false);
      stage.giveBack(lease, 0);
    }
    return nominees == null ? null : nominees.iterator();
  }

  /**
   * Whether {@link #nominate} would give a vector that reaches the score. It needs no scan.
   *
   * @param doc greater than at the last call
   */
  public boolean nominates(int doc, int ord) throws IOException {
    if (exact) {
      return true;
    }
    tryIndex();
    if (plan == Planner.RangePlan.SCAN && !scansForCertain) {
      StagePool.Lease lease = stage.take();
      RangeNominees collector = collector(lease, false, SAMPLE);
      int[] ords = {ord};
      float[] distances = new float[1];
      lease.searcher().measure(ords, 1, distances);
      collector.offer(ords, distances, 1);
      stage.giveBack(lease, 0);
      return !collector.isEmpty();
    } else if (plan == Planner.RangePlan.INDEX) {
      asked = asked == null ? nominees.iterator() : asked;
      return (asked.docID() < doc ? asked.advance(doc) : asked.docID()) == doc;
    }
    return true;
  }

  /** Tries the index, and if that gives way, a scan of precise codes that goes by estimates too. */
  private void tryIndex() throws IOException {
    if (plan != Planner.RangePlan.INDEX || nominees != null) {
      return;
    }
    StagePool.Lease lease = stage.take();
    RangeNominees indexed = collector(lease, false, SAMPLE);
    double budget = Planner.rangeBudget(comparisons, scanCost);
    nominees = run(lease.searcher().index().within(budget, indexed), indexed, this::isWide);
    boolean disproved = indexed.isDisproved();
    boolean wide = isWide(indexed);
    if (nominees == null && !disproved && !lease.searcher().isCoarse() && scanCost < comparisons) {
      RangeNominees scanned = collector(lease, false, SCAN_SAMPLE);
      nominees = run(scan(lease, scanned), scanned, this::isMost);
      disproved = scanned.isDisproved();
      wide = isMost(scanned);
    }
    stage.giveBack(lease, indexed.measured());
    nominees = disproved ? null : nominees;
    if (nominees == null) {
      plan =
          wide
              ? Planner.RangePlan.COMPARE
              : Planner.chooseRange(comparisons, scanCost, Double.POSITIVE_INFINITY);
    }
  }

  private Scan scan(StagePool.Lease lease, RangeNominees collector) throws IOException {
    Subset all =
        new Subset(lease.docs(), stage.maxDoc(), AcceptDocs.fromLiveDocs(null, stage.maxDoc()));
    return new Scan(all.cursor(), lease.searcher(), collector);
  }

  /** Null unless the search gets done before it has nominated too many. */
  private DocIdSet run(
      SegmentSearch search, RangeNominees collector, Predicate<RangeNominees> tooMany)
      throws IOException {
    SegmentSearch.Progress progress = SegmentSearch.Progress.MORE;
    while (progress == SegmentSearch.Progress.MORE
        && !stop.getAsBoolean()
        && !tooMany.test(collector)) {
      progress = search.advance(Float.POSITIVE_INFINITY);
    }
    return progress == SegmentSearch.Progress.DONE ? collector.docs() : null;
  }

  private boolean isWide(RangeNominees collector) {
    return collector.nominated() > Math.max(FEW, WIDE * stage.size());
  }

  private boolean isMost(RangeNominees collector) {
    return collector.nominated() > FEW + MOST * collector.measured();
  }

  private RangeNominees collector(StagePool.Lease lease, boolean certain, int sample)
      throws IOException {
    lease.searcher().setQuery(query);
    return new RangeNominees(lease, stage.maxDoc(), query, radius, certain, sample, stop);
  }
}
