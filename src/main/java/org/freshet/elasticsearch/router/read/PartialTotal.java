package org.freshet.elasticsearch.router.read;

import org.apache.lucene.search.TotalHits;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.search.SearchHit;
import org.elasticsearch.search.SearchHits;

/**
 * Reports {@code hits.total} as a lower bound. A query for the nearest matches k documents on each
 * shard, also on those that were not asked.
 */
final class PartialTotal {
  private PartialTotal() {}

  /** For a search without aggregations, suggesters or a scroll. */
  @SuppressWarnings("unchecked") // The action's response is a SearchResponse.
  static <R> ActionListener<R> reportedTo(ActionListener<R> listener) {
    ActionListener<SearchResponse> caller = (ActionListener<SearchResponse>) listener;
    return listener.delegateFailureAndWrap(
        (_, reply) -> ActionListener.respondAndRelease(caller, atLeast((SearchResponse) reply)));
  }

  private static SearchResponse atLeast(SearchResponse reply) {
    SearchHits own = reply.getHits();
    for (SearchHit hit : own) {
      hit.mustIncRef();
    }
    SearchHits hits =
        new SearchHits(
            own.getHits().clone(),
            new TotalHits(own.getTotalHits().value(), TotalHits.Relation.GREATER_THAN_OR_EQUAL_TO),
            own.getMaxScore(),
            own.getSortFields(),
            own.getCollapseField(),
            own.getCollapseValues());
    try {
      return new SearchResponse(
          hits,
          null,
          null,
          reply.isTimedOut(),
          reply.isTerminatedEarly(),
          reply.getSearchProfileResults(),
          reply.getNumReducePhases(),
          null,
          reply.getTotalShards(),
          reply.getSuccessfulShards(),
          reply.getSkippedShards(),
          reply.getTookInMillis(),
          reply.getShardFailures(),
          reply.getClusters());
    } finally {
      hits.decRef();
    }
  }
}
