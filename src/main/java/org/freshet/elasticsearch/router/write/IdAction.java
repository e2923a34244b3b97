package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.concurrent.Executor;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionListenerResponseHandler;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionRequestValidationException;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.IndicesRequest;
import org.elasticsearch.action.UnavailableShardsException;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.ChannelActionListener;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.CheckedSupplier;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.core.Releasable;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.index.shard.ShardNotFoundException;
import org.elasticsearch.indices.IndexClosedException;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;

/** A step of a {@link Round}, which goes to the node with a shard's primary, and is tried once. */
abstract class IdAction<Q extends IdAction.Call, R extends ActionResponse>
    extends TransportAction<Q, R> {
  /**
   * Who asks which shard.
   *
   * @param names those by which the caller wrote to the index, and has its rights
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Address(ShardId shard, String[] names, Ticket ticket) {}

  abstract static class Call extends ActionRequest implements IndicesRequest {
    final ShardId shard;
    final Ticket ticket;
    private final String[] names;

    Call(Address address) {
      this.shard = address.shard;
      this.names = address.names;
      this.ticket = address.ticket;
    }

    Call(StreamInput in) throws IOException {
      super(in);
      this.shard = new ShardId(in);
      this.names = in.readStringArray();
      this.ticket = new Ticket(in);
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      shard.writeTo(out);
      out.writeStringArray(names);
      ticket.writeTo(out);
    }

    @Override
    public String[] indices() {
      return names;
    }

    @Override
    public IndicesOptions indicesOptions() {
      return IndicesOptions.strictSingleIndexNoExpandForbidClosed();
    }

    @Override
    public boolean includeDataStreams() {
      return true;
    }

    @Override
    public ActionRequestValidationException validate() {
      return null;
    }
  }

  /** What such an action needs of its node. */
  record Services(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndicesService indices) {}

  private final Services node;
  private final Writeable.Reader<R> responses;
  private final Executor executor;

  IdAction(
      ActionType<R> type, Writeable.Reader<Q> calls, Writeable.Reader<R> responses, Services node) {
    super(
        type.name(),
        node.filters,
        node.transport.getTaskManager(),
        EsExecutors.DIRECT_EXECUTOR_SERVICE);
    this.node = node;
    this.responses = responses;
    this.executor = node.transport.getThreadPool().executor(ThreadPool.Names.GET);
    node.transport.registerRequestHandler(
        type.name(),
        executor,
        calls,
        (call, channel, task) ->
            ActionListener.run(
                new ChannelActionListener<R>(channel),
                listener -> run(task, call, primary(call.shard), listener)));
  }

  /** Whoever may send a bulk request may call an action of this type, as its name's start says. */
  static <R extends ActionResponse> ActionType<R> type(String step) {
    return new ActionType<>("indices:data/write/bulk[freshet_" + step + "]");
  }

  /** Runs on the node that takes its copy for the primary. */
  abstract void run(Task task, Q call, IndexShard primary, ActionListener<R> listener);

  @Override
  protected final void doExecute(Task task, Q call, ActionListener<R> listener) {
    ClusterState state = node.cluster.state();
    ProjectMetadata project = state.metadata().projectFor(call.shard.getIndex());
    ShardRouting primary =
        state.routingTable(project.id()).shardRoutingTable(call.shard).primaryShard();
    if (!primary.active() || !state.nodes().nodeExists(primary.currentNodeId())) {
      throw new UnavailableShardsException(call.shard, "primary shard is not active");
    }
    node.transport.sendRequest(
        state.nodes().get(primary.currentNodeId()),
        actionName,
        call,
        new ActionListenerResponseHandler<>(
            listener, responses, EsExecutors.DIRECT_EXECUTOR_SERVICE));
  }

  private IndexShard primary(ShardId id) {
    IndexShard shard = node.indices.getShardOrNull(id);
    if (shard == null || !shard.routingEntry().primary()) {
      throw new ShardNotFoundException(id);
    } else if (shard.indexSettings().getIndexMetadata().getState() == IndexMetadata.State.CLOSE) {
      // Its engine would show no documents.
      throw new IndexClosedException(id.getIndex());
    }
    return shard;
  }

  /** Works under a permit, which no copy gets before it takes over or after it has handed on. */
  final <T> void asPrimary(
      IndexShard primary, CheckedSupplier<T, IOException> work, ActionListener<T> listener) {
    primary.acquirePrimaryOperationPermit(
        listener.<Releasable>delegateFailure(
            (to, permit) ->
                ActionListener.completeWith(
                    to,
                    () -> {
                      try (permit) {
                        return work.get();
                      }
                    })),
        executor);
  }
}
