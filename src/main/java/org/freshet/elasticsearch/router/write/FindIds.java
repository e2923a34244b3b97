package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.UnavailableShardsException;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.cluster.routing.SplitShardCountSummary;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;

/** Asks a primary which of some ids it holds. */
@Internal
public final class FindIds extends IdAction<FindIds.Request, FindIds.Response> {
  static final ActionType<Response> TYPE = type("find");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, FindIds.class);

  static final class Request extends IdAction.Call {
    private final List<String> ids;
    private final long epoch;

    /** A node that has not reached the {@link Copy#epochOf epoch} does not answer. */
    Request(Address address, List<String> ids, long epoch) {
      super(address);
      this.ids = ids;
      this.epoch = epoch;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.ids = in.readStringCollectionAsList();
      this.epoch = in.readVLong();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      out.writeStringCollection(ids);
      out.writeVLong(epoch);
    }
  }

  /** The ids that the shard holds. */
  static final class Response extends ActionResponse {
    final List<String> held;

    Response(List<String> held) {
      this.held = held;
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeStringCollection(held);
    }
  }

  private final IdHolds holds;

  /** Called by the node's injector. */
  @Inject
  public FindIds(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndicesService indices,
      IdHolds holds) {
    super(
        TYPE,
        Request::new,
        in -> new Response(in.readStringCollectionAsList()),
        new Services(cluster, transport, filters, indices));
    this.holds = holds;
  }

  @Override
  void run(Task task, Request call, IndexShard primary, ActionListener<Response> listener) {
    // A node that is cut off takes its copy for the primary after another has taken over. Whoever
    // wrote to that other has brought all nodes that it asked to a later epoch.
    if (Copy.of(primary).epoch() < call.epoch) {
      throw new UnavailableShardsException(call.shard, "its node has not heard of a failover");
    }
    holds.read(
        call.shard,
        call.ticket,
        call.ids,
        answer ->
            asPrimary(
                primary,
                () -> new Response(call.ids.stream().filter(id -> has(primary, id)).toList()),
                answer),
        listener);
  }

  /** Asks the engine, as a write does. The shard would leave out what the caller may not read. */
  private static boolean has(IndexShard primary, String id) {
    MapperService mappers = primary.mapperService();
    try (Engine.GetResult found =
        primary.withEngine(
            engine ->
                engine.get(
                    new Engine.Get(true, true, id),
                    mappers.mappingLookup(),
                    mappers.documentParser(),
                    SplitShardCountSummary.UNSET,
                    Function.identity()))) {
      return found.exists();
    }
  }
}
