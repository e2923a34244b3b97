package org.freshet.elasticsearch.knn;

import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.SearchService;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.freshet.Internal;

/** A query for the k nearest, whose k by default reaches to the end of the request's page. */
@Internal
public interface PagedQuery {
  /** Whether the request left k out. */
  boolean lacksK();

  /** The query with the k that it has in a request for so many hits. */
  QueryBuilder forHits(int hits);

  /** How many hits there are up to the end of a request's page; 0 if it asks for none. */
  static int hitsFor(SearchSourceBuilder source) {
    int size = source.size() < 0 ? SearchService.DEFAULT_SIZE : source.size();
    return size == 0 ? 0 : Math.clamp(Math.max(0L, source.from()) + size, 0, Integer.MAX_VALUE);
  }
}
