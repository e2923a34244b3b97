package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.lucene.util.IOFunction;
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
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.IndexRouter;

/** Indices as they were when a job began. Its methods wait for the shards. */
@Internal
public final class PointInTime implements Shards {
  /** An answer is held as it came, and as it is read, which may take twice as much. */
  private static final int HEAP_A_BYTE = 3;

  private final Session session;
  private BytesReference id;

  /** One that is open already. */
  public PointInTime(Session session, BytesReference id) {
    this.session = session;
    this.id = id;
  }

  public static PointInTime open(Session session, String[] indices, IndicesOptions options) {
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

  public BytesReference id() {
    return id;
  }

  @Override
  public <R extends Writeable> SortedMap<ShardKey, R> run(Step<R> step, QueryBuilder filter) {
    SearchSourceBuilder source =
        new SearchSourceBuilder().query(filter).size(0).aggregation(new WorkCarrier(step));
    SearchRequest request = new JobSearch();
    if (filter != null) {
      // So that the step is not sent to a shard that the filter rules out.
      request.setPreFilterShardSize(1);
    }
    return search(request, source, response -> answers(step, response));
  }

  @Override
  public Optional<IndexRouter> routerOf(String index) {
    return session.routers().of(index);
  }

  /**
   * Runs a search, past the request cache. Throws unless every shard answers in full.
   *
   * @param reader takes what is needed from the response, which is released after it
   */
  public <R> R search(SearchSourceBuilder source, IOFunction<SearchResponse, R> reader) {
    return search(new JobSearch(), source, reader);
  }

  private <R> R search(
      SearchRequest request, SearchSourceBuilder source, IOFunction<SearchResponse, R> reader) {
    session.task().ensureNotCancelled();
    source
        .pointInTimeBuilder(new PointInTimeBuilder(id).setKeepAlive(session.keepAlive()))
        .trackTotalHits(false);
    request.source(source).requestCache(false).allowPartialSearchResults(false);
    request.setParentTask(session.taskId());
    PlainActionFuture<R> result = new PlainActionFuture<>();
    session.client().search(request, result.map(response -> reader.apply(whole(response))));
    try {
      return result.actionGet();
    } catch (ElasticsearchException e) {
      // A cancelled search shows as failed shards, which is not the cause to report.
      session.task().ensureNotCancelled();
      throw e;
    }
  }

  private SearchResponse whole(SearchResponse response) {
    if (response.getSuccessfulShards() < response.getTotalShards() || response.isTimedOut()) {
      throw new SearchPhaseExecutionException(
          Answers.NAME, "not every shard has answered in full", response.getShardFailures());
    }
    id = Objects.requireNonNullElse(response.pointInTimeId(), id);
    return response;
  }

  private <R extends Writeable> SortedMap<ShardKey, R> answers(
      Step<R> step, SearchResponse response) throws IOException {
    Answers answers =
        response.getAggregations() == null ? null : response.getAggregations().get(Answers.NAME);
    session.answers().set(answers == null ? 0 : HEAP_A_BYTE * answers.bytes());
    return answers == null ? new TreeMap<>() : answers.to(step);
  }

  /** Not as a child of the task, which may be cancelled. What this cannot release expires. */
  public void close() {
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
