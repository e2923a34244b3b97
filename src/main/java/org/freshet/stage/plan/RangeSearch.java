package org.freshet.stage.plan;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.Internal;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Nominees;
import org.freshet.stage.Picks;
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

  private final StagePool stage;
  private final PreparedQuery query;
  private final float leastScore;
  private final boolean exact;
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
    this.leastScore = leastScore;
    this.exact = exact;
    this.stop = stop;
    StagePool.Lease lease = stage.take();
    StageIndex index = exact ? null : lease.searcher().index();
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
      Subset all =
          new Subset(lease.docs(), stage.maxDoc(), AcceptDocs.fromLiveDocs(null, stage.maxDoc()));
      Collector collector = new Collector(lease);
      nominees = run(new Scan(all.cursor(), lease.searcher(), collector), collector);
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
    if (plan == Planner.RangePlan.SCAN) {
      StagePool.Lease lease = stage.take();
      Collector collector = new Collector(lease);
      int[] ords = {ord};
      float[] distances = new float[1];
      lease.searcher().measure(ords, 1, distances);
      collector.offer(ords, distances, 1);
      stage.giveBack(lease, 0);
      return collector.picks.count > 0;
    } else if (plan == Planner.RangePlan.INDEX) {
      asked = asked == null ? nominees.iterator() : asked;
      return (asked.docID() < doc ? asked.advance(doc) : asked.docID()) == doc;
    }
    return true;
  }

  private void tryIndex() throws IOException {
    if (plan == Planner.RangePlan.INDEX && nominees == null) {
      StagePool.Lease lease = stage.take();
      Collector collector = new Collector(lease);
      nominees =
          run(
              lease
                  .searcher()
                  .index()
                  .within(Planner.rangeBudget(comparisons, scanCost), collector),
              collector);
      stage.giveBack(lease, collector.measured);
      if (nominees == null) {
        plan = Planner.chooseRange(comparisons, scanCost, Double.POSITIVE_INFINITY);
      }
    }
  }

  /** Null unless the search gets done. */
  private DocIdSet run(SegmentSearch search, Collector collector) throws IOException {
    SegmentSearch.Progress progress = SegmentSearch.Progress.MORE;
    while (progress == SegmentSearch.Progress.MORE && !stop.getAsBoolean()) {
      progress = search.advance(Float.POSITIVE_INFINITY);
    }
    return progress == SegmentSearch.Progress.DONE ? collector.docs.build() : null;
  }

  private final class Collector implements Nominees {
    private final StagePool.Lease lease;
    private final DocIdSetBuilder docs = new DocIdSetBuilder(stage.maxDoc());
    private final Picks picks = new Picks();
    private final float radius = query.distanceFor(leastScore);
    private float farthest = radius;
    private int results;
    private long measured;

    Collector(StagePool.Lease lease) throws IOException {
      this.lease = lease;
      lease.searcher().setQuery(query);
    }

    @Override
    public void offer(int[] ords, float[] distances, int count) throws IOException {
      measured += count;
      if (exact) {
        pickForCertain(ords, distances, count);
      } else {
        lease.searcher().pick(ords, distances, count, radius, confidence(), picks);
      }
      DocIdSetBuilder.BulkAdder adder = docs.grow(picks.count);
      for (int i = 0; i < picks.count; i++) {
        float distance = distances[picks.places[i]];
        adder.add(lease.docs().ordToDoc(ords[picks.places[i]]));
        farthest = Math.max(farthest, distance);
        // As likely as not within: by coarse codes, up to a deviation beyond.
        results += distance - (distance - picks.lowerBounds[i]) / confidence() <= radius ? 1 : 0;
      }
    }

    private void pickForCertain(int[] ords, float[] distances, int count) throws IOException {
      float[] limits = picks.lowerBounds;
      lease.searcher().limits(ords, count, leastScore, limits);
      picks.count = 0;
      for (int i = 0; i < count; i++) {
        picks.places[picks.count] = i;
        picks.count += distances[i] > limits[i] ? 0 : 1;
      }
    }

    @Override
    public void skimmed(int count) {}

    @Override
    public <T> T shared(Class<T> type, Supplier<T> first) {
      return first.get();
    }

    /** Takes in every nominee, so that an index looks around them all. */
    @Override
    public float cut() {
      return farthest;
    }

    @Override
    public float limit() {
      return radius;
    }

    @Override
    public float confidence() {
      return Confidence.HIGH;
    }

    @Override
    public Bits accepted() {
      return null;
    }

    @Override
    public double localSelectivity() {
      return 1;
    }

    @Override
    public int results() {
      return results;
    }

    @Override
    public boolean isStopped() {
      return stop.getAsBoolean();
    }
  }
}
