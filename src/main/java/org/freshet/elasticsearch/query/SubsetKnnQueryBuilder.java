package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.VectorScope;
import org.freshet.elasticsearch.knn.PagedQuery;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;

/** The {@code subset_knn} query, which becomes a {@link SubsetKnnQuery} on each shard. */
final class SubsetKnnQueryBuilder extends LeafQueryBuilder<SubsetKnnQueryBuilder>
    implements PagedQuery {
  static final String NAME = "subset_knn";
  static final int MAX_K = 10_000;

  // The bits of a byte on the wire. The second is of wire version 2.
  private static final int HAS_RECALL = 1;
  private static final int HAS_SCORING = 2;

  private final VectorClause clause;
  private final Scoring scoring;
  private final Integer k;
  private final Effort effort;
  private final Strategy strategy;
  private final Traversal traversal;

  /** {@code k} is null if the request left it out. */
  SubsetKnnQueryBuilder(
      VectorClause clause,
      Scoring scoring,
      Integer k,
      Effort effort,
      Strategy strategy,
      Traversal traversal) {
    this.scoring = scoring;
    this.clause = clause;
    this.k = k;
    this.effort = effort;
    this.strategy = strategy;
    this.traversal = traversal;
  }

  SubsetKnnQueryBuilder(StreamInput in) throws IOException {
    super(in);
    this.clause = new VectorClause(in);
    this.k = in.readOptionalVInt();
    byte flags = in.readByte();
    this.scoring = (flags & HAS_SCORING) == 0 ? Scoring.PLAIN : Scoring.parse(in.readGenericMap());
    this.effort =
        (flags & HAS_RECALL) != 0
            ? new Effort.TargetRecall(in.readFloat())
            : new Effort.Candidates(in.readVInt());
    this.strategy = in.readEnum(Strategy.class);
    this.traversal = Traversals.parse(in.readGenericValue());
  }

  static String nameOf(Strategy strategy) {
    return strategy.name().toLowerCase(Locale.ROOT);
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    clause.writeTo(out);
    out.writeOptionalVInt(k);
    boolean plain = scoring.equals(Scoring.PLAIN);
    out.writeByte(
        (byte)
            ((effort instanceof Effort.TargetRecall ? HAS_RECALL : 0) | (plain ? 0 : HAS_SCORING)));
    if (!plain) {
      out.writeMapWithConsistentOrder(scoring.toMap());
    }
    switch (effort) {
      case Effort.TargetRecall(float recall) -> out.writeFloat(recall);
      case Effort.Candidates(int count) -> out.writeVInt(count);
    }
    out.writeEnum(strategy);
    out.writeGenericValue(Traversals.toMap(traversal));
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    clause.toXContent(out.startObject(NAME), params);
    if (k != null) {
      out.field("k", k);
    }
    switch (effort) {
      case Effort.TargetRecall(float recall) -> out.field("target_recall", recall);
      case Effort.Candidates(int count) -> out.field("num_candidates", count);
    }
    out.mapContents(scoring.toMap()).field("strategy", nameOf(strategy));
    if (!traversal.equals(Traversal.DEFAULT)) {
      out.field(Traversals.NAME, Traversals.toMap(traversal));
    }
    boostAndQueryNameToXContent(out);
    out.endObject();
  }

  @Override
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    VectorClause rewritten = clause.rewritten(context);
    if (rewritten != null) {
      return new SubsetKnnQueryBuilder(rewritten, scoring, k, effort, strategy, traversal);
    }
    if (context.convertToInnerHitsRewriteContext() != null) {
      return new InnerHitsQueryBuilder(NAME, clause, scoring);
    }
    return clause.canSkip(context, this::validate) ? new MatchNoneQueryBuilder() : this;
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    VectorClause.Resolved resolved = clause.resolve(context, NAME);
    if (resolved == null) {
      return Queries.NO_DOCS_INSTANCE;
    }
    VectorField field = resolved.field();
    VectorScope scope = VectorScope.of(context, field.name());
    float similarity = scoring.radius(field).similarity();
    float least = scoring.similarity().map(field::scoreAt).orElse(0f);
    Query search =
        SubsetKnnQuery.builder(resolved.target(), k(context.requestSize()))
            .filter(scope.filter(clause.filters()))
            .window(resolved.window() == null ? null : scope.window(resolved.window()))
            .parents(scope.parents())
            .decay(scoring.decay(context, field))
            .threshold(least)
            .effort(effort)
            .strategy(strategy)
            .traversal(traversal)
            .cancellation(ShardQuery::checkCancelled)
            .build();
    Query own = new ShardQuery(field.name(), search);
    // Under a decay the search itself leaves out those that are not similar enough.
    return scoring.similarity().isEmpty() || scoring.decay().isPresent()
        ? own
        : new VectorSimilarityQuery(own, similarity, least);
  }

  private void validate(SearchExecutionContext shard) {
    VectorClause.Resolved resolved = clause.resolve(shard, NAME);
    if (resolved != null) {
      scoring.radius(resolved.field());
      scoring
          .decay()
          .ifPresent(
              decay -> decay.resolve(shard, VectorScope.ofKnn(shard, resolved.field().name())));
    }
  }

  @Override
  public boolean lacksK() {
    return k == null;
  }

  @Override
  public QueryBuilder forHits(int hits) {
    return new SubsetKnnQueryBuilder(clause, scoring, k(hits), effort, strategy, traversal)
        .boost(boost)
        .queryName(queryName);
  }

  Optional<NearestQuestion> describe(int hits) {
    int count = k(hits);
    QueryBuilder probe =
        new SubsetKnnQueryBuilder(
            clause, scoring, count, new Effort.Candidates(count), Strategy.AUTO, Traversal.DEFAULT);
    Function<Effort, QueryBuilder> withEffort =
        other ->
            new SubsetKnnQueryBuilder(clause, scoring, k, other, strategy, traversal)
                .boost(boost)
                .queryName(queryName);
    boolean scans = strategy == Strategy.SCAN;
    return clause
        .denseVector()
        .map(
            vector ->
                new NearestQuestion(
                    clause.field(), vector, count, effort, scans, probe, withEffort));
  }

  private int k(Integer hits) {
    if (k != null) {
      return k;
    }
    // A request for no hits wants a count or aggregations, and those of no documents say nothing.
    return hits == null || hits <= 0 ? SearchService.DEFAULT_SIZE : Math.min(hits, MAX_K);
  }

  @Override
  public String getWriteableName() {
    return NAME;
  }

  @Override
  public TransportVersion getMinimalSupportedVersion() {
    return TransportVersion.minimumCompatible();
  }

  @Override
  protected boolean doEquals(SubsetKnnQueryBuilder that) {
    return clause.equals(that.clause)
        && scoring.equals(that.scoring)
        && Objects.equals(k, that.k)
        && effort.equals(that.effort)
        && strategy == that.strategy
        && traversal.equals(that.traversal);
  }

  @Override
  protected int doHashCode() {
    return Objects.hash(clause, scoring, k, effort, strategy, traversal);
  }
}
