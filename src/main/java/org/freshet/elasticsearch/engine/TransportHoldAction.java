package org.freshet.elasticsearch.engine;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.broadcast.BroadcastRequest;
import org.elasticsearch.action.support.broadcast.BroadcastResponse;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction;
import org.elasticsearch.action.support.broadcast.node.TransportBroadcastByNodeAction.EmptyResult;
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
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;

/** Takes or ends the {@link WriteHolds} of all primaries of some indices. It has no route. */
@Internal
public final class TransportHoldAction
    extends TransportBroadcastByNodeAction<
        TransportHoldAction.Request, BroadcastResponse, EmptyResult, Void> {
  /** The prefix puts it under the index privilege {@code manage}, as the change of settings is. */
  static final ActionType<BroadcastResponse> TYPE =
      new ActionType<>("indices:admin/freshet/hold_writes");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportHoldAction.class);

  /** Asks to hold writes, or else to let them go on. */
  static final class Request extends BroadcastRequest<Request> {
    private final boolean holds;

    Request(String[] indices, boolean holds) {
      super(indices);
      this.holds = holds;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.holds = in.readBoolean();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      out.writeBoolean(holds);
    }
  }

  private final IndicesService indices;
  private final ProjectResolver projects;
  private final WriteHolds holds;

  /** Called by the node's injector. */
  @Inject
  public TransportHoldAction(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndexNameExpressionResolver names,
      IndicesService indices,
      ProjectResolver projects,
      WriteHolds holds) {
    super(
        TYPE.name(),
        cluster,
        transport,
        filters,
        names,
        Request::new,
        transport.getThreadPool().generic());
    this.indices = indices;
    this.projects = projects;
    this.holds = holds;
  }

  @Override
  protected ShardsIterator shards(ClusterState state, Request request, String[] names) {
    List<ShardRouting> all =
        state.routingTable(projects.getProjectId()).allShards(names).getShardRoutings();
    return new PlainShardsIterator(all.stream().filter(ShardRouting::primary).toList());
  }

  @Override
  protected void shardOperation(
      Request request,
      ShardRouting routing,
      Task task,
      Void context,
      ActionListener<EmptyResult> listener) {
    IndexShard shard = indices.indexServiceSafe(routing.index()).getShard(routing.id());
    if (request.holds) {
      holds.hold(shard, listener.map(_ -> EmptyResult.INSTANCE));
    } else {
      holds.release(shard);
      listener.onResponse(EmptyResult.INSTANCE);
    }
  }

  @Override
  protected ResponseFactory<BroadcastResponse, EmptyResult> getResponseFactory(
      Request request, ClusterState state) {
    return (total, successful, failed, _, failures) ->
        new BroadcastResponse(total, successful, failed, failures);
  }

  @Override
  protected Request readRequestFrom(StreamInput in) throws IOException {
    return new Request(in);
  }

  @Override
  protected EmptyResult readShardResult(StreamInput in) {
    return EmptyResult.INSTANCE;
  }

  @Override
  protected ClusterBlockException checkGlobalBlock(ClusterState state, Request request) {
    return state.blocks().globalBlockedException(ClusterBlockLevel.METADATA_READ);
  }

  @Override
  protected ClusterBlockException checkRequestBlock(
      ClusterState state, Request request, String[] names) {
    // The change of settings minds the blocks, and no block may keep a hold from ending.
    return null;
  }
}
