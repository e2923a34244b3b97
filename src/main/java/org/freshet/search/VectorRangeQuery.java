package org.freshet.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.ConstantScoreScorer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Explanation;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.TwoPhaseIterator;
import org.apache.lucene.search.Weight;
import org.freshet.Internal;
import org.freshet.codec.Activity;

/**
 * Every document within a radius of a vector, scored from its most exact stored form. None outside
 * the radius matches. Beside a selective clause it compares only that clause's documents, with the
 * same result, so filters go in a {@link org.apache.lucene.search.BooleanQuery} with it.
 */
public final class VectorRangeQuery extends Query {
  private final Target target;
  private final Radius radius;
  private final boolean exact;
  private final boolean isSearch;
  private final Consumer<IndexSearcher> cancellation;

  /**
   * A query.
   *
   * @param exact whether to miss nothing, which takes a scan of the codes; else recall is 0.99
   */
  public VectorRangeQuery(Target target, Radius radius, boolean exact) {
    this(target, radius, exact, _ -> {}, true);
  }

  private VectorRangeQuery(
      Target target,
      Radius radius,
      boolean exact,
      Consumer<IndexSearcher> cancellation,
      boolean isSearch) {
    if (!target.allows(radius.metric())) {
      throw new IllegalArgumentException(
          "the vector cannot have a radius in " + radius.metric().name());
    }
    this.target = target;
    this.radius = radius;
    this.exact = exact;
    this.isSearch = isSearch;
    this.cancellation = Objects.requireNonNull(cancellation, "cancellation");
  }

  /** A query with a check as for {@link SubsetKnnQuery.Builder#cancellation}. */
  @Internal
  public static Query ofRequest(
      Target target, Radius radius, boolean exact, Consumer<IndexSearcher> cancellation) {
    return new VectorRangeQuery(target, radius, exact, cancellation, true);
  }

  /**
   * An exact one that only scores what another search has found, and is not counted as a search.
   */
  @Internal
  public static Query ofInnerHits(
      Target target, Radius radius, Consumer<IndexSearcher> cancellation) {
    return new VectorRangeQuery(target, radius, true, cancellation, false);
  }

  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost)
      throws IOException {
    Activity activity = Activity.of(searcher.getIndexReader());
    List<Target.Part> parts = new ArrayList<>();
    int[] placeOf = new int[searcher.getLeafContexts().size()];
    for (LeafReaderContext context : searcher.getLeafContexts()) {
      placeOf[context.ord] = parts.size();
      if (target.hasField(context.reader())) {
        parts.add(new Target.Part(context.reader(), context.reader().maxDoc()));
      }
    }
    IntFunction<CandidateDocs> search =
        target.candidates(parts, radius, exact, new Stop(searcher, cancellation));
    return new Weight(this) {
      private final AtomicBoolean counted = new AtomicBoolean(!isSearch);

      @Override
      public ScorerSupplier scorerSupplier(LeafReaderContext context) {
        LeafReader segment = context.reader();
        if (!target.hasField(segment)) {
          return null;
        }
        return new ScorerSupplier() {
          @Override
          public Scorer get(long leadCost) throws IOException {
            long start = System.nanoTime();
            CandidateDocs candidates = search.apply(placeOf[context.ord]);
            RangeMatches matches = RangeMatches.of(target, radius, segment, candidates, leadCost);
            if (!counted.getAndSet(true)) {
              activity.add(Activity.Counter.SEARCHES, 1);
            }
            activity.add(Activity.Counter.SEARCH_NANOS, System.nanoTime() - start);
            return matches == null
                ? new ConstantScoreScorer(0, scoreMode, DocIdSetIterator.empty())
                : new RangeScorer(matches, boost);
          }

          // Nothing is known before the search, so any other clause may lead.
          @Override
          public long cost() {
            return segment.maxDoc();
          }
        };
      }

      @Override
      public Explanation explain(LeafReaderContext context, int doc) throws IOException {
        Comparison comparison = target.compare(context.reader());
        if (comparison == null || comparison.iterator().advance(doc) != doc) {
          return Explanation.noMatch("no vector in [" + target.field + "]");
        }
        boolean within = comparison.isWithin(radius);
        String how =
            "[%s] in [%s] is %s, which is %s the radius of %s"
                .formatted(
                    radius.metric(),
                    target.field,
                    (float) comparison.value(radius.metric()),
                    within ? "within" : "outside",
                    radius.similarity());
        return within
            ? Explanation.match(
                comparison.score() * boost, boost == 1 ? how : how + ", boosted by " + boost)
            : Explanation.noMatch(how);
      }

      // Beside a selective clause it costs far less than filling a cache would.
      @Override
      public boolean isCacheable(LeafReaderContext context) {
        return false;
      }
    };
  }

  private static final class RangeScorer extends Scorer {
    private final RangeMatches matches;
    private final DocIdSetIterator iterator;
    private final float boost;

    RangeScorer(RangeMatches matches, float boost) {
      this.matches = matches;
      this.iterator = TwoPhaseIterator.asDocIdSetIterator(matches);
      this.boost = boost;
    }

    @Override
    public int docID() {
      return matches.approximation().docID();
    }

    @Override
    public DocIdSetIterator iterator() {
      return iterator;
    }

    @Override
    public TwoPhaseIterator twoPhaseIterator() {
      return matches;
    }

    @Override
    public float score() throws IOException {
      return matches.comparison().score() * boost;
    }

    @Override
    public float getMaxScore(int upTo) {
      return Float.POSITIVE_INFINITY;
    }
  }

  @Override
  public void visit(QueryVisitor visitor) {
    if (visitor.acceptField(target.field)) {
      visitor.visitLeaf(this);
    }
  }

  @Override
  public String toString(String defaultField) {
    return "VectorRange(%s, %s=%s%s)"
        .formatted(target, radius.metric(), radius.similarity(), exact ? ", exact" : "");
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof VectorRangeQuery that
        && target.equals(that.target)
        && radius.equals(that.radius)
        && exact == that.exact;
  }

  @Override
  public int hashCode() {
    return Objects.hash(classHash(), target, radius, exact);
  }
}
