package org.freshet.elasticsearch.recall;

import java.util.Arrays;
import org.apache.lucene.search.join.ScoreMode;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.index.query.NestedQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.SearchHit;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.fetch.StoredFieldsContext;
import org.elasticsearch.search.sort.FieldSortBuilder;
import org.elasticsearch.search.sort.ScoreSortBuilder;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.ShardKey;

/** Runs the searches that are measured, which are ordinary ones that fetch nothing. */
record TimedSearch(RecallRequest request, PointInTime view, Subject subject) {
  /** At most k documents, and how long the search took as the coordinating node saw it. */
  static final class Result {
    final long[] hits;
    final long nanos;

    private Result(long[] hits, long nanos) {
      this.hits = hits;
      this.nanos = nanos;
    }
  }

  Result run(Setting setting, Probe probe) {
    // A filter against the probe's own document would change the plan. One more hit does not.
    int size = request.k() + (probe.self == Numbering.NONE ? 0 : 1);
    QueryBuilder nearest = setting.query(request.field(), probe.vector, size, request.filters());
    SearchSourceBuilder source =
        new SearchSourceBuilder()
            .query(
                subject
                    .field()
                    .nestedPath()
                    .<QueryBuilder>map(path -> new NestedQueryBuilder(path, nearest, ScoreMode.Max))
                    .orElse(nearest))
            .size(size)
            .storedField(StoredFieldsContext._NONE_)
            // A hit's number in its shard reaches another node only as a sort value.
            .sort(new ScoreSortBuilder())
            .sort(new FieldSortBuilder(FieldSortBuilder.DOC_FIELD_NAME));
    long start = System.nanoTime();
    return view.search(
        source,
        response -> {
          long nanos = System.nanoTime() - start;
          return new Result(hits(response, probe), nanos);
        });
  }

  private long[] hits(SearchResponse response, Probe probe) {
    return Arrays.stream(response.getHits().getHits())
        .mapToLong(this::number)
        .filter(doc -> doc != probe.self)
        .limit(request.k())
        .toArray();
  }

  private long number(SearchHit hit) {
    ShardKey shard = new ShardKey(hit.getIndex(), hit.getShard().getShardId().id());
    return subject.numbering().of(shard, ((Number) hit.getRawSortValues()[1]).intValue());
  }
}
