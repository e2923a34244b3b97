package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.cluster.routing.ShardsIterator;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;

/** Asks every copy of the shards, open or closed, what a conversion needs to know. */
@Internal
public final class TransportCopiesAction
    extends TransportBroadcastByNodeAction<StagesRequest, CopiesResponse, ShardCopy, Void> {
  /** The prefix puts it under the index privilege {@code manage}. */
  static final ActionType<CopiesResponse> TYPE = new ActionType<>("indices:admin/freshet/copies");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportCopiesAction.class);

  private final ClusterService cluster;
  private final IndicesService indices;
  private final ProjectResolver projects;

  /** Called by the node's injector. */
  @Inject
  public TransportCopiesAction(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndexNameExpressionResolver names,
      IndicesService indices,
      ProjectResolver projects) {
    super(
        TYPE.name(),
        cluster,
        transport,
        filters,
        names,
        StagesRequest::new,
        transport.getThreadPool().executor(ThreadPool.Names.MANAGEMENT));
    this.cluster = cluster;
    this.indices = indices;
    this.projects = projects;
  }

  @Override
  protected ShardsIterator shards(ClusterState state, StagesRequest request, String[] names) {
    return state.routingTable(projects.getProjectId()).allShards(names);
  }

  @Override
  protected void shardOperation(
      StagesRequest request,
      ShardRouting shard,
      Task task,
      Void context,
      ActionListener<ShardCopy> listener) {
    ActionListener.completeWith(
        listener,
        () ->
            ShardCopy.of(
                indices.indexServiceSafe(shard.index()).getShard(shard.id()),
                cluster
                    .state()
                    .routingTable(projects.getProjectId())
                    .shardRoutingTable(shard.shardId())));
  }

  @Override
  protected ResponseFactory<CopiesResponse, ShardCopy> getResponseFactory(
      StagesRequest request, ClusterState state) {
    return CopiesResponse::new;
  }

  @Override
  protected StagesRequest readRequestFrom(StreamInput in) throws IOException {
    return new StagesRequest(in);
  }

  @Override
  protected ShardCopy readShardResult(StreamInput in) throws IOException {
    return ShardCopy.read(in);
  }

  @Override
  protected ClusterBlockException checkGlobalBlock(ClusterState state, StagesRequest request) {
    return state.blocks().globalBlockedException(ClusterBlockLevel.METADATA_READ);
  }

  @Override
  protected ClusterBlockException checkRequestBlock(
      ClusterState state, StagesRequest request, String[] names) {
    return state
        .blocks()
        .indicesBlockedException(projects.getProjectId(), ClusterBlockLevel.METADATA_READ, names);
  }
}
