package org.freshet.elasticsearch.query;

import java.util.List;
import org.elasticsearch.plugins.SearchPlugin.QuerySpec;
import org.freshet.Internal;

/** The queries that Freshet adds to the query language. */
@Internal
public final class VectorQueries {
  private VectorQueries() {}

  /** How to parse each, and read it from the wire. */
  public static List<QuerySpec<?>> specs() {
    return List.of(
        new QuerySpec<>(
            SubsetKnnQueryBuilder.NAME, SubsetKnnQueryBuilder::new, SubsetKnnParser::parse),
        new QuerySpec<>(
            VectorRangeQueryBuilder.NAME,
            VectorRangeQueryBuilder::new,
            VectorRangeQueryBuilder::parse));
  }
}
