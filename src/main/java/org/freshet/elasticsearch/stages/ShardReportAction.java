package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.broadcast.BaseBroadcastResponse;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.PlainShardsIterator;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.cluster.routing.ShardsIterator;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;

/**
 * Asks the copies of some indices' shards for a report each, and changes nothing.
 *
 * @param <R> the reply
 * @param <S> one copy's report
 */
abstract class ShardReportAction<R extends BaseBroadcastResponse, S extends Writeable>
    extends TransportBroadcastByNodeAction<StagesRequest, R, S, Void> {
  /** What an action on the copies of shards needs of its node. */
  public record Services(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndexNameExpressionResolver names,
      IndicesService indices,
      ProjectResolver projects) {
    /** Called by the node's injector. */
    @Inject
    public Services {}
  }

  final Services node;
  private final Writeable.Reader<S> reports;

  ShardReportAction(ActionType<R> type, Writeable.Reader<S> reports, Services node) {
    super(
        type.name(),
        node.cluster,
        node.transport,
        node.filters,
        node.names,
        StagesRequest::new,
        node.transport.getThreadPool().executor(ThreadPool.Names.MANAGEMENT));
    this.node = node;
    this.reports = reports;
  }

  abstract S report(IndexShard shard) throws IOException;

  /** Whether a copy is asked. */
  boolean asks(ShardRouting copy) {
    return true;
  }

  @Override
  protected final ShardsIterator shards(ClusterState state, StagesRequest request, String[] names) {
    List<ShardRouting> all =
        state.routingTable(node.projects.getProjectId()).allShards(names).getShardRoutings();
    return new PlainShardsIterator(all.stream().filter(this::asks).toList());
  }

  @Override
  protected final void shardOperation(
      StagesRequest request,
      ShardRouting shard,
      Task task,
      Void context,
      ActionListener<S> listener) {
    ActionListener.completeWith(
        listener, () -> report(node.indices.indexServiceSafe(shard.index()).getShard(shard.id())));
  }

  @Override
  protected final StagesRequest readRequestFrom(StreamInput in) throws IOException {
    return new StagesRequest(in);
  }

  @Override
  protected final S readShardResult(StreamInput in) throws IOException {
    return reports.read(in);
  }

  @Override
  protected final ClusterBlockException checkGlobalBlock(
      ClusterState state, StagesRequest request) {
    return state.blocks().globalBlockedException(ClusterBlockLevel.METADATA_READ);
  }

  @Override
  protected final ClusterBlockException checkRequestBlock(
      ClusterState state, StagesRequest request, String[] names) {
    return state
        .blocks()
        .indicesBlockedException(
            node.projects.getProjectId(), ClusterBlockLevel.METADATA_READ, names);
  }
}
