package org.freshet.search;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.join.BitSetProducer;
import org.freshet.Internal;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.stage.StopPolicy;
import org.freshet.stage.StopRule;

/**
 * The k documents nearest to a vector among those that pass a filter and a time window, at a given
 * recall. The search runs when the query is rewritten.
 *
 * <p>There are always k hits if that many documents match. With a timeout on the searcher, there
 * are those that were found in time.
 */
public final class SubsetKnnQuery extends Query {
  final Target target;
  final int k;
  final Query filter;
  final TimeWindow window;
  final Decay decay;
  final Effort effort;
  final Strategy strategy;
  final Traversal traversal;
  final BitSetProducer parents;
  final float threshold;
  final StopPolicy policy;
  final Consumer<IndexSearcher> cancellation;

  private SubsetKnnQuery(Builder builder) {
    this.target = builder.target;
    this.k = builder.k;
    this.filter = builder.filter;
    this.window = builder.window;
    this.decay = builder.decay;
    this.effort = builder.effort;
    this.strategy = builder.strategy;
    this.traversal = builder.traversal;
    this.parents = builder.parents;
    this.threshold = builder.threshold;
    this.policy = builder.policy;
    this.cancellation = builder.cancellation;
  }

  /** Starts a query for the {@code k} vectors in {@code field} nearest to {@code target}. */
  public static Builder builder(String field, float[] target, int k) {
    return builder(Target.dense(field, target), k);
  }

  /** The same for any target. The search for a sparse one is exact, whatever the effort. */
  public static Builder builder(Target target, int k) {
    return new Builder(target, k);
  }

  /** The optional parts of a query. */
  public static final class Builder {
    private final Target target;
    private final int k;
    private Query filter;
    private TimeWindow window;
    private Decay decay;
    private Effort effort = Effort.DEFAULT;
    private Strategy strategy = Strategy.AUTO;
    private Traversal traversal = Traversal.DEFAULT;
    private BitSetProducer parents;
    private float threshold;
    private StopPolicy policy = StopRule.POLICY;
    private Consumer<IndexSearcher> cancellation = _ -> {};

    private Builder(Target target, int k) {
      if (k < 1) {
        throw new IllegalArgumentException("[k] must be at least 1 but was [" + k + "]");
      }
      this.target = Objects.requireNonNull(target, "target");
      this.k = k;
    }

    /** Only documents that match, or all if null. For nested vectors it matches the children. */
    public Builder filter(Query filter) {
      this.filter = filter;
      return this;
    }

    /** Only documents in the window, or all if null. Ties for the last place go to the newest. */
    public Builder window(TimeWindow window) {
      this.window = window;
      return this;
    }

    /** Ranks by the score times this, or by the score alone if it is null. */
    public Builder decay(Decay decay) {
      this.decay = decay;
      return this;
    }

    public Builder effort(Effort effort) {
      this.effort = Objects.requireNonNull(effort, "effort");
      return this;
    }

    public Builder strategy(Strategy strategy) {
      this.strategy = Objects.requireNonNull(strategy, "strategy");
      return this;
    }

    public Builder traversal(Traversal traversal) {
      this.traversal = Objects.requireNonNull(traversal, "traversal");
      return this;
    }

    /** For nested vectors: the hits are then the best child of each of k parents. */
    public Builder parents(BitSetProducer parents) {
      this.parents = parents;
      return this;
    }

    /**
     * For a caller that drops the hits below a score: each is on the same side of it as its floats.
     * Under a decay the search drops them itself, before their factors.
     */
    @Internal
    public Builder threshold(float score) {
      this.threshold = score;
      return this;
    }

    /**
     * For searchers that stop a search by an exception rather than by their timeout. The check runs
     * whenever the timeout is polled, on any of the searcher's threads. It is no part of equality.
     */
    @Internal
    public Builder cancellation(Consumer<IndexSearcher> check) {
      this.cancellation = Objects.requireNonNull(check, "check");
      return this;
    }

    /** For the program that fits the usual policy, and so has to see what other ones would do. */
    @Internal
    public Builder policy(StopPolicy policy) {
      this.policy = Objects.requireNonNull(policy, "policy");
      return this;
    }

    public SubsetKnnQuery build() {
      return new SubsetKnnQuery(this);
    }
  }

  @Override
  public Query rewrite(IndexSearcher searcher) throws IOException {
    return new SubsetSearch(this, searcher).run();
  }

  /** Runs the search, and says what it did in each segment. */
  @Internal
  public List<StageReport> stages(IndexSearcher searcher) throws IOException {
    return new SubsetSearch(this, searcher).run().stages();
  }

  /** How many vectors were compared to rewrite such a query to {@code rewritten}; 0 for others. */
  @Internal
  public static long comparisons(Query rewritten) {
    return rewritten instanceof FoundHitsQuery found ? found.scored() + found.rescored() : 0;
  }

  String describeHits() {
    return k + " nearest in [" + target.field + "]";
  }

  @Override
  public void visit(QueryVisitor visitor) {
    if (visitor.acceptField(target.field)) {
      visitor.visitLeaf(this);
    }
  }

  @Override
  public String toString(String defaultField) {
    return "SubsetKnn(%s, k=%s, %s%s%s%s)"
        .formatted(
            target,
            k,
            effort,
            filter == null ? "" : ", filter=" + filter,
            window == null ? "" : ", window=" + window.query(),
            decay == null ? "" : ", " + decay.factors());
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof SubsetKnnQuery that
        && target.equals(that.target)
        && k == that.k
        && Objects.equals(filter, that.filter)
        && Objects.equals(window, that.window)
        && Objects.equals(decay, that.decay)
        && effort.equals(that.effort)
        && strategy == that.strategy
        && traversal.equals(that.traversal)
        && Objects.equals(parents, that.parents)
        && policy.equals(that.policy)
        && Float.compare(threshold, that.threshold) == 0;
  }

  @Override
  public int hashCode() {
    return Objects.hash(
        classHash(),
        target,
        k,
        filter,
        window,
        decay,
        effort,
        strategy,
        traversal,
        parents,
        threshold);
  }
}
