package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.QueryVectorBuilder;
import org.elasticsearch.xcontent.ToXContent;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.ShardQuery;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.VectorScope;
import org.freshet.search.Radius;
import org.freshet.search.Target;
import org.freshet.search.TimeWindow;
import org.freshet.search.VectorRangeQuery;
import org.freshet.sparse.SparseVector;

/**
 * What both queries have: a vector, the field to search for it, and the subset to search in.
 *
 * @param timeRange null if there is none
 */
record VectorClause(
    String field, VectorSource vector, List<QueryBuilder> filters, TimeRange timeRange) {
  /** The clause in one shard's terms. The window is null if there is no time range. */
  record Resolved(VectorField field, Target target, TimeWindow window) {}

  VectorClause {
    filters = List.copyOf(filters);
  }

  VectorClause(StreamInput in) throws IOException {
    this(
        in.readString(),
        readVector(in),
        in.readNamedWriteableCollectionAsList(QueryBuilder.class),
        in.readOptionalWriteable(TimeRange::new));
  }

  private static VectorSource readVector(StreamInput in) throws IOException {
    return switch (in.readByte()) {
      case VectorSource.LIKE ->
          new LikeDocument(in.readString(), in.readOptionalString(), in.readOptionalString());
      case VectorSource.DENSE -> new QueryVector(in.readFloatArray());
      case VectorSource.SPARSE -> new QueryTerms(SparseVector.fromStored(in.readBytesRef()));
      case VectorSource.ENCODED -> new EncodedVector(in.readString());
      case VectorSource.BUILT -> new BuiltVector(in.readNamedWriteable(QueryVectorBuilder.class));
      default -> throw new IOException("unknown kind of query vector");
    };
  }

  void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    vector.writeTo(out);
    out.writeNamedWriteableCollection(filters);
    out.writeOptionalWriteable(timeRange);
  }

  /** Writes this as members of the query's object. */
  void toXContent(XContentBuilder out, ToXContent.Params params) throws IOException {
    out.field("field", field);
    vector.toXContent(out);
    if (!filters.isEmpty()) {
      out.xContentList("filter", filters, params);
    }
    if (timeRange != null) {
      timeRange.toXContent(out);
    }
  }

  /** The vector, if it is a dense one that was given outright. */
  Optional<float[]> denseVector() {
    return vector.floats();
  }

  /** The clause after one step of rewriting, or null if that changes nothing. */
  @SuppressWarnings("ReferenceEquality") // A rewrite says "no change" by returning its receiver.
  VectorClause rewritten(QueryRewriteContext context) throws IOException {
    VectorSource newVector = vector.rewrite(field, context);
    boolean changed = newVector != vector;
    List<QueryBuilder> newFilters = new ArrayList<>(filters.size());
    for (QueryBuilder filter : filters) {
      newFilters.add(filter.rewrite(context));
      changed |= newFilters.getLast() != filter;
    }
    return changed ? new VectorClause(field, newVector, newFilters, timeRange) : null;
  }

  /**
   * Whether the context's shard or index is known to have no match.
   *
   * @param validate throws for a query that does not fit a shard. A bad request is to fail on every
   *     shard, or else the reply would be a partial success.
   */
  boolean canSkip(QueryRewriteContext context, Consumer<SearchExecutionContext> validate)
      throws IOException {
    SearchExecutionContext shard = context.convertToSearchExecutionContext();
    if (!(vector instanceof VectorSource.Given)
        || (shard == null && context.convertToCoordinatorRewriteContext() == null)) {
      return false;
    }
    boolean skip =
        filters.stream().anyMatch(MatchNoneQueryBuilder.class::isInstance)
            || (timeRange != null && timeRange.excludes(context));
    if (skip && shard != null) {
      validate.accept(shard);
    }
    return skip;
  }

  /** Checks the clause against a mapping. Returns null if that lacks one of its fields. */
  Resolved resolve(SearchExecutionContext context, String queryName) {
    VectorField mapped = VectorField.of(context, field, queryName);
    if (mapped == null) {
      return null;
    }
    if (!(vector instanceof VectorSource.Given given)) {
      VectorSource source = vector instanceof PendingVector pending ? pending.source() : vector;
      String name = source instanceof BuiltVector ? BuiltVector.NAME : LikeDocument.NAME;
      throw new IllegalArgumentException(
          "[" + name + "] cannot be used here; give a [query_vector]");
    }
    Target target = given.toTarget(mapped, context);
    TimeWindow window = timeRange == null ? null : timeRange.toWindow(context);
    return timeRange != null && window == null ? null : new Resolved(mapped, target, window);
  }

  /** Matches the vectors of the subset that lie within a radius. */
  Query within(SearchExecutionContext context, Resolved resolved, Radius radius, boolean exact)
      throws IOException {
    return restrict(
        context,
        resolved,
        VectorRangeQuery.ofRequest(resolved.target, radius, exact, ShardQuery::checkCancelled));
  }

  /** The same for {@code inner_hits}, which miss nothing and are no search of their own. */
  Query innerHits(SearchExecutionContext context, Resolved resolved, Radius radius)
      throws IOException {
    return restrict(
        context,
        resolved,
        VectorRangeQuery.ofInnerHits(resolved.target, radius, ShardQuery::checkCancelled));
  }

  private Query restrict(SearchExecutionContext context, Resolved resolved, Query range)
      throws IOException {
    VectorScope scope = VectorScope.of(context, resolved.field.name());
    Query filter = scope.filter(filters);
    if (filter == null && resolved.window == null) {
      return new ShardQuery(resolved.field.name(), range);
    }
    BooleanQuery.Builder all = new BooleanQuery.Builder().add(range, Occur.MUST);
    if (filter != null) {
      all.add(filter, Occur.FILTER);
    }
    if (resolved.window != null) {
      all.add(scope.window(resolved.window).query(), Occur.FILTER);
    }
    return new ShardQuery(resolved.field.name(), all.build());
  }
}
