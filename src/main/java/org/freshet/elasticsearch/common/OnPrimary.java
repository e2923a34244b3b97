package org.freshet.elasticsearch.common;

import java.io.IOException;
import org.elasticsearch.action.ActionRequestValidationException;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.single.shard.SingleShardRequest;
import org.elasticsearch.action.support.single.shard.TransportSingleShardAction;
import org.elasticsearch.cluster.ProjectState;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.ShardsIterator;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.index.shard.ShardNotFoundException;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;

/** An action that runs on the primary copy of one shard. */
@Internal
public abstract class OnPrimary<Q extends OnPrimary.Call<Q>, R extends ActionResponse>
    extends TransportSingleShardAction<Q, R> {
  /** A request that names its shard. */
  public abstract static class Call<Q extends Call<Q>> extends SingleShardRequest<Q> {
    final ShardId shard;

    protected Call(ShardId shard) {
      super(shard.getIndexName());
      this.shard = shard;
    }

    protected Call(StreamInput in) throws IOException {
      super(in);
      this.shard = new ShardId(in);
    }

    @Override
    public ActionRequestValidationException validate() {
      return null;
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      shard.writeTo(out);
    }
  }

  /** What such an action needs of its node. */
  public record Services(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      ProjectResolver projects,
      IndexNameExpressionResolver names,
      IndicesService indices) {}

  private final IndicesService indices;

  /** The action works on a thread of {@code pool}. */
  protected OnPrimary(ActionType<R> type, Writeable.Reader<Q> calls, String pool, Services node) {
    super(
        type.name(),
        node.transport.getThreadPool(),
        node.cluster,
        node.transport,
        node.filters,
        node.projects,
        node.names,
        calls,
        node.transport.getThreadPool().executor(pool));
    this.indices = node.indices;
  }

  /** The answer of a shard that is the primary. */
  protected abstract R run(Q call, IndexShard primary) throws IOException;

  @Override
  protected final R shardOperation(Q call, ShardId id) throws IOException {
    IndexShard shard = indices.indexServiceSafe(id.getIndex()).getShard(id.id());
    if (!shard.routingEntry().primary()) {
      throw new ShardNotFoundException(id);
    }
    return run(call, shard);
  }

  @Override
  protected final boolean resolveIndex(Q call) {
    return false;
  }

  @Override
  protected final ShardsIterator shards(ProjectState state, InternalRequest request) {
    return state.routingTable().shardRoutingTable(request.request().shard).primaryShardIt();
  }
}
