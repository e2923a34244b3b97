package org.freshet.elasticsearch.common;

import org.apache.lucene.search.join.BitSetProducer;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.mapper.NestedObjectMapper;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.query.support.NestedScope;
import org.freshet.Internal;

/** Finds the documents that a search of nested vectors counts its hits in. */
@Internal
public final class NestedParents {
  private NestedParents() {}

  /** Those that the {@code nested} query being built returns; outside of one, root documents. */
  public static BitSetProducer of(SearchExecutionContext context) {
    NestedScope scope = context.nestedScope();
    NestedObjectMapper own = scope.getObjectMapper();
    NestedObjectMapper above = null;
    if (own != null) {
      scope.previousLevel();
      above = scope.getObjectMapper();
      scope.nextLevel(own);
    }
    return context.bitsetFilter(
        above == null
            ? Queries.newNonNestedFilter(context.indexVersionCreated())
            : above.nestedTypeFilter());
  }
}
