package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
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

/** Reserves ids on a primary. With no ids, it ends the reservation. */
@Internal
public final class ReserveIds extends IdAction<ReserveIds.Request, ReserveIds.Response> {
  static final ActionType<Response> TYPE = type("reserve");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, ReserveIds.class);

  static final class Request extends IdAction.Call {
    private final List<String> ids;

    Request(Address address, List<String> ids) {
      super(address);
      this.ids = ids;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.ids = in.readStringCollectionAsList();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      out.writeStringCollection(ids);
    }
  }

  /** The copy that has the reservation. */
  static final class Response extends ActionResponse {
    final Copy copy;

    Response(Copy copy) {
      this.copy = copy;
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      copy.writeTo(out);
    }
  }

  private final IdHolds holds;

  /** Called by the node's injector. */
  @Inject
  public ReserveIds(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndicesService indices,
      IdHolds holds) {
    super(
        TYPE,
        Request::new,
        in -> new Response(new Copy(in)),
        new Services(cluster, transport, filters, indices));
    this.holds = holds;
  }

  @Override
  void run(Task task, Request call, IndexShard primary, ActionListener<Response> listener) {
    asPrimary(
        primary,
        () -> {
          if (call.ids.isEmpty()) {
            holds.release(call.shard, call.ticket);
          } else {
            holds.reserve(call.shard, call.ticket, call.ids);
          }
          return new Response(Copy.of(primary));
        },
        listener);
  }
}
