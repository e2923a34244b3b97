package org.freshet.elasticsearch.pairs.model;

import java.util.Optional;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.Internal;

/**
 * The documents of one side of a join, or of a grouping.
 *
 * @param filter null for all
 * @param timeField that of a {@code time_range}, which the filter holds
 * @param partitionBy a field by whose values they are divided. The filter asks for one.
 */
@Internal
public record Scope(
    String field, QueryBuilder filter, Optional<String> timeField, Optional<String> partitionBy) {
  /** Those that pass a filter, undivided. */
  public Scope(String field, QueryBuilder filter) {
    this(field, filter, Optional.empty(), Optional.empty());
  }
}
