package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.IndexRoutingTable;
import org.elasticsearch.cluster.routing.IndexShardRoutingTable;
import org.elasticsearch.cluster.routing.PlainShardsIterator;
import org.elasticsearch.cluster.routing.RoutingTable;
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

/** Gathers the stages of the primary shards. */
@Internal
public final class TransportStagesAction
    extends TransportBroadcastByNodeAction<StagesRequest, StagesResponse, ShardStages, Void> {
  /** The prefix puts it under the index privilege {@code monitor}. */
  static final ActionType<StagesResponse> TYPE = new ActionType<>("indices:monitor/freshet/stages");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportStagesAction.class);

  private final IndicesService indices;
  private final ProjectResolver projects;

  /** Called by the node's injector. */
  @Inject
  public TransportStagesAction(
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
    this.indices = indices;
    this.projects = projects;
  }

  @Override
  protected ShardsIterator shards(ClusterState state, StagesRequest request, String[] names) {
    RoutingTable routing = state.routingTable(projects.getProjectId());
    List<ShardRouting> primaries =
        Arrays.stream(names)
            .map(routing::index)
            .flatMap(IndexRoutingTable::allShards)
            .map(IndexShardRoutingTable::primaryShard)
            .toList();
    return new PlainShardsIterator(primaries);
  }

  @Override
  protected void shardOperation(
      StagesRequest request,
      ShardRouting shard,
      Task task,
      Void context,
      ActionListener<ShardStages> listener) {
    ActionListener.completeWith(
        listener,
        () -> ShardStages.of(indices.indexServiceSafe(shard.index()).getShard(shard.id())));
  }

  @Override
  protected ResponseFactory<StagesResponse, ShardStages> getResponseFactory(
      StagesRequest request, ClusterState state) {
    return StagesResponse::new;
  }

  @Override
  protected StagesRequest readRequestFrom(StreamInput in) throws IOException {
    return new StagesRequest(in);
  }

  @Override
  protected ShardStages readShardResult(StreamInput in) throws IOException {
    return ShardStages.read(in);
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
