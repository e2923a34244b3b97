package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.search.ClosePointInTimeRequest;
import org.elasticsearch.action.search.OpenPointInTimeRequest;
import org.elasticsearch.action.search.SearchPhaseExecutionException;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.action.search.TransportClosePointInTimeAction;
import org.elasticsearch.action.search.TransportOpenPointInTimeAction;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.action.support.PlainActionFuture;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.builder.PointInTimeBuilder;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.freshet.elasticsearch.pairs.model.ShardKey;
import org.freshet.elasticsearch.pairs.shard.Answers;
import org.freshet.elasticsearch.pairs.shard.Step;
import org.freshet.elasticsearch.pairs.shard.WorkCarrier;

/** Indices as they were when a join or a grouping began. Its methods wait for the shards. */
final class PointInTime implements Shards {
  private final Session session;
  private BytesReference id;

  /** One that is open already. */
  PointInTime(Session session, BytesReference id) {
    this.session = session;
    this.id = id;
  }

  static PointInTime open(Session session, String[] indices, IndicesOptions options) {
    OpenPointInTimeRequest request =
        new OpenPointInTimeRequest(indices).indicesOptions(options).keepAlive(session.keepAlive());
    request.setParentTask(session.taskId());
    return new PointInTime(
        session,
        session
            .client()
            .execute(TransportOpenPointInTimeAction.TYPE, request)
            .actionGet()
            .getPointInTimeId());
  }

  BytesReference id() {
    return id;
  }

  @Override
  public <R extends Writeable> SortedMap<ShardKey, R> run(Step<R> step, QueryBuilder filter) {
    session.task().ensureNotCancelled();
    SearchSourceBuilder source =
        new SearchSourceBuilder()
            .pointInTimeBuilder(new PointInTimeBuilder(id).setKeepAlive(session.keepAlive()))
            .query(filter)
            .size(0)
            .trackTotalHits(false)
            .aggregation(new WorkCarrier(step));
    SearchRequest request =
        new SearchRequest().source(source).requestCache(false).allowPartialSearchResults(false);
    request.setParentTask(session.taskId());
    PlainActionFuture<SortedMap<ShardKey, R>> answers = new PlainActionFuture<>();
    session.client().search(request, answers.map(response -> read(step, response)));
    try {
      return answers.actionGet();
    } catch (ElasticsearchException e) {
      // A cancelled search shows as failed shards, which is not the cause to report.
      session.task().ensureNotCancelled();
      throw e;
    }
  }

  private <R extends Writeable> SortedMap<ShardKey, R> read(Step<R> step, SearchResponse response)
      throws IOException {
    if (response.getSuccessfulShards() < response.getTotalShards() || response.isTimedOut()) {
      throw new SearchPhaseExecutionException(
          Answers.NAME, "not every shard has answered in full", response.getShardFailures());
    }
    id = Objects.requireNonNullElse(response.pointInTimeId(), id);
    Answers answers =
        response.getAggregations() == null ? null : response.getAggregations().get(Answers.NAME);
    return answers == null ? new TreeMap<>() : answers.to(step);
  }

  /** Not as a child of the task, which may be cancelled. What this cannot release expires. */
  void close() {
    PlainActionFuture<Void> closed = new PlainActionFuture<>();
    session
        .client()
        .execute(
            TransportClosePointInTimeAction.TYPE,
            new ClosePointInTimeRequest(id),
            ActionListener.running(() -> closed.onResponse(null)));
    closed.actionGet();
  }
}
