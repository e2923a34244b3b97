package org.freshet.elasticsearch;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.elasticsearch.TransportVersion;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.LeafQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.internal.ContextIndexSearcher;
import org.elasticsearch.search.vectors.DenseVectorQuery;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.TimeWindow;

/** The {@code subset_knn} query, which becomes a {@link SubsetKnnQuery} on each shard. */
final class SubsetKnnQueryBuilder extends LeafQueryBuilder<SubsetKnnQueryBuilder> {
  static final String NAME = "subset_knn";
  static final int MAX_K = 10_000;

  private final String field;
  private final VectorSource vector;
  private final Integer k;
  private final List<QueryBuilder> filters;
  private final TimeRange timeRange;
  private final Effort effort;
  private final Strategy strategy;
  private final Traversal traversal;

  /** The query in one shard's terms. The window is null if there is no time range. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Resolved(String field, float[] target, TimeWindow window) {}

  /** {@code k} and {@code timeRange} are null if the request left them out. */
  SubsetKnnQueryBuilder(
      String field,
      VectorSource vector,
      Integer k,
      List<QueryBuilder> filters,
      TimeRange timeRange,
      Effort effort,
      Strategy strategy,
      Traversal traversal) {
    this.field = field;
    this.vector = vector;
    this.k = k;
    this.filters = List.copyOf(filters);
    this.timeRange = timeRange;
    this.effort = effort;
    this.strategy = strategy;
    this.traversal = traversal;
  }

  SubsetKnnQueryBuilder(StreamInput in) throws IOException {
    super(in);
    this.field = in.readString();
    this.vector = VectorSource.readFrom(in);
    this.k = in.readOptionalVInt();
    this.filters = readQueries(in);
    this.timeRange = in.readOptionalWriteable(TimeRange::new);
    this.effort =
        in.readBoolean()
            ? new Effort.TargetRecall(in.readFloat())
            : new Effort.Candidates(in.readVInt());
    this.strategy = in.readEnum(Strategy.class);
    this.traversal = Traversals.parse(in.readGenericValue());
  }

  /** Only a subclass may call the parser that counts towards the limit on the depth of queries. */
  static QueryBuilder parseFilter(XContentParser parser) throws IOException {
    return parseInnerQueryBuilder(parser);
  }

  @Override
  protected void doWriteTo(StreamOutput out) throws IOException {
    out.writeString(field);
    vector.writeTo(out);
    out.writeOptionalVInt(k);
    writeQueries(out, filters);
    out.writeOptionalWriteable(timeRange);
    out.writeBoolean(effort instanceof Effort.TargetRecall);
    switch (effort) {
      case Effort.TargetRecall(float recall) -> out.writeFloat(recall);
      case Effort.Candidates(int count) -> out.writeVInt(count);
    }
    out.writeEnum(strategy);
    out.writeGenericValue(Traversals.toMap(traversal));
  }

  @Override
  protected void doXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject(NAME).field("field", field);
    vector.toXContent(out);
    if (k != null) {
      out.field("k", k);
    }
    if (!filters.isEmpty()) {
      out.xContentList("filter", filters, params);
    }
    if (timeRange != null) {
      timeRange.toXContent(out);
    }
    switch (effort) {
      case Effort.TargetRecall(float recall) -> out.field("target_recall", recall);
      case Effort.Candidates(int count) -> out.field("num_candidates", count);
    }
    out.field("strategy", SubsetKnnParser.nameOf(strategy));
    if (!traversal.equals(Traversal.DEFAULT)) {
      out.field(Traversals.NAME, Traversals.toMap(traversal));
    }
    boostAndQueryNameToXContent(out);
    out.endObject();
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A rewrite says "no change" by returning its receiver.
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    if (context.convertToInnerHitsRewriteContext() != null) {
      return new InnerHitsQueryBuilder(this);
    }
    VectorSource newVector = vector.rewrite(field, context);
    boolean changed = newVector != vector;
    List<QueryBuilder> newFilters = new ArrayList<>(filters.size());
    for (QueryBuilder filter : filters) {
      newFilters.add(filter.rewrite(context));
      changed |= newFilters.getLast() != filter;
    }
    if (changed) {
      return new SubsetKnnQueryBuilder(
          field, newVector, k, newFilters, timeRange, effort, strategy, traversal);
    }
    return vector instanceof QueryVector && canSkip(context) ? new MatchNoneQueryBuilder() : this;
  }

  /** Whether the context's shard or index is known to have no match. */
  private boolean canSkip(QueryRewriteContext context) throws IOException {
    SearchExecutionContext shard = context.convertToSearchExecutionContext();
    if (shard == null && context.convertToCoordinatorRewriteContext() == null) {
      return false;
    }
    boolean skip =
        filters.stream().anyMatch(MatchNoneQueryBuilder.class::isInstance)
            || (timeRange != null && timeRange.excludes(context));
    if (skip && shard != null) {
      // A bad request is to fail on every shard, or else the reply would be a partial success.
      resolve(shard);
    }
    return skip;
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    Resolved resolved = resolve(context);
    if (resolved == null) {
      return Queries.NO_DOCS_INSTANCE;
    }
    VectorScope scope = new VectorScope(context, resolved.field);
    return SubsetKnnQuery.builder(resolved.field, resolved.target, k(context))
        .filter(scope.filter(filters))
        .window(resolved.window == null ? null : scope.window(resolved.window))
        .parents(scope.parents())
        .effort(effort)
        .strategy(strategy)
        .traversal(traversal)
        .cancellation(SubsetKnnQueryBuilder::checkCancelled)
        .build();
  }

  /** Matches every vector of the subset, however far, with its exact score. */
  Query toExactQuery(SearchExecutionContext context) throws IOException {
    Resolved resolved = resolve(context);
    if (resolved == null) {
      return Queries.NO_DOCS_INSTANCE;
    }
    VectorScope scope = new VectorScope(context, resolved.field);
    BooleanQuery.Builder all = new BooleanQuery.Builder();
    all.add(new DenseVectorQuery.Floats(resolved.target, resolved.field, null, false), Occur.MUST);
    Query filter = scope.filter(filters);
    if (filter != null) {
      all.add(filter, Occur.FILTER);
    }
    if (resolved.window != null) {
      all.add(scope.window(resolved.window).query(), Occur.FILTER);
    }
    return all.build();
  }

  /** Checks the query against a mapping. Returns null if that lacks one of the query's fields. */
  private Resolved resolve(SearchExecutionContext context) {
    MappedFieldType type = context.getFieldType(field);
    if (type == null) {
      return null;
    }
    if (!(type instanceof DenseVectorFieldType vectors
        && context.getMappingLookup().getMapper(type.name()) instanceof StreamVectorFieldMapper)) {
      throw new IllegalArgumentException(
          "[%s] needs a field of type [%s], but [%s] is of type [%s]"
              .formatted(NAME, StreamVectorFieldMapper.CONTENT_TYPE, field, type.typeName()));
    }
    if (!(vector instanceof QueryVector given)) {
      throw new IllegalArgumentException("[like] cannot be used here; give a [query_vector]");
    }
    float[] target = given.forField(vectors);
    TimeWindow window = timeRange == null ? null : timeRange.toWindow(context);
    return timeRange != null && window == null ? null : new Resolved(type.name(), target, window);
  }

  private int k(SearchExecutionContext context) {
    if (k != null) {
      return k;
    }
    // A request for no hits wants a count or aggregations, and those of no documents say nothing.
    Integer size = context.requestSize();
    return size == null || size <= 0 ? SearchService.DEFAULT_SIZE : Math.min(size, MAX_K);
  }

  /**
   * Elasticsearch never sets Lucene's timeout. Its own checks run only when a hit is collected,
   * which is after a segment has been scanned or walked.
   */
  private static void checkCancelled(IndexSearcher searcher) {
    if (searcher instanceof ContextIndexSearcher cancellable) {
      cancellable.checkCancelled();
    }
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
    return field.equals(that.field)
        && vector.equals(that.vector)
        && Objects.equals(k, that.k)
        && filters.equals(that.filters)
        && Objects.equals(timeRange, that.timeRange)
        && effort.equals(that.effort)
        && strategy == that.strategy
        && traversal.equals(that.traversal);
  }

  @Override
  protected int doHashCode() {
    return Objects.hash(field, vector, k, filters, timeRange, effort, strategy, traversal);
  }
}
