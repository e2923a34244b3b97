package org.freshet.elasticsearch.query;

import java.util.List;
import java.util.Optional;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.plugins.SearchPlugin.QuerySpec;
import org.freshet.Internal;
import org.freshet.codec.Strategy;
import org.freshet.codec.Traversal;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.knn.ExplainedQueryBuilder;
import org.freshet.search.Effort;

/** The queries that Freshet adds to the query language. */
@Internal
public final class VectorQueries {
  private VectorQueries() {}

  /** How to parse each, and read it from the wire. */
  public static List<QuerySpec<?>> specs(WireVersions wire) {
    return List.of(
        new QuerySpec<>(
            SubsetKnnQueryBuilder.NAME,
            SubsetKnnQueryBuilder::new,
            parser -> SubsetKnnParser.parse(parser, wire)),
        new QuerySpec<>(
            VectorRangeQueryBuilder.NAME,
            VectorRangeQueryBuilder::new,
            parser -> VectorRangeQueryBuilder.parse(parser, wire)),
        ExplainedQueryBuilder.spec());
  }

  /** A {@code subset_knn} query with the defaults for all else. */
  public static QueryBuilder subsetKnn(
      String field, float[] vector, int k, Effort effort, List<QueryBuilder> filters) {
    VectorClause clause = new VectorClause(field, new QueryVector(vector), filters, null);
    return new SubsetKnnQueryBuilder(
        clause, Scoring.PLAIN, k, effort, Strategy.AUTO, Traversal.DEFAULT);
  }

  /** A filter that means what a {@code time_range} does, if "now" is some time in milliseconds. */
  public static QueryBuilder timeRange(Object node, long now) {
    return TimeRange.parse(node).at(now);
  }

  /** The field that a {@code time_range} is on. */
  public static String timeField(Object node) {
    return TimeRange.parse(node).range().fieldName();
  }

  /** Absent unless the query is a {@code vector_range} that gives a dense vector outright. */
  public static Optional<RangeQuestion> asRange(QueryBuilder query) {
    return query instanceof VectorRangeQueryBuilder range ? range.describe() : Optional.empty();
  }

  /** Likewise for a {@code subset_knn}, in a request whose page ends after so many hits. */
  public static Optional<NearestQuestion> asNearest(QueryBuilder query, int hits) {
    return query instanceof SubsetKnnQueryBuilder knn ? knn.describe(hits) : Optional.empty();
  }
}
