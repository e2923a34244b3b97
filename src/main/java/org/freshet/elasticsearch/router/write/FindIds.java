package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.cluster.ProjectState;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.routing.SplitShardCountSummary;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.threadpool.Scheduler;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.OnPrimary;

/** Asks a primary which of some ids it holds. It can also claim them, or release a claim. */
@Internal
public final class FindIds extends OnPrimary<FindIds.Request, FindIds.Response> {
  /** Whoever may send a bulk request may ask this, as the name's start says. */
  static final ActionType<Response> TYPE = new ActionType<>("indices:data/write/bulk[freshet_ids]");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, FindIds.class);

  /** A claim ends by itself after this long, in case its release is lost. */
  private static final TimeValue LONGEST_CLAIM = TimeValue.timeValueMinutes(5);

  /** With a ticket, the ids are claimed before they are looked up; or, if none, it is released. */
  static final class Request extends OnPrimary.Call<Request> {
    private final String[] names;
    private final List<String> ids;
    private final IdClaims.Ticket ticket;

    /** {@code names} are those by which the caller wrote to the index, and has its rights. */
    Request(ShardId shard, String[] names, List<String> ids, IdClaims.Ticket ticket) {
      super(shard);
      this.names = names;
      this.ids = ids;
      this.ticket = ticket;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.names = in.readStringArray();
      this.ids = in.readStringCollectionAsList();
      this.ticket = in.readOptionalWriteable(IdClaims.Ticket::new);
    }

    @Override
    public String[] indices() {
      return names;
    }

    @Override
    public boolean includeDataStreams() {
      return true;
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      out.writeStringArray(names);
      out.writeStringCollection(ids);
      out.writeOptionalWriteable(ticket);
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

  private final IdClaims claims = new IdClaims();
  private final Map<IdClaims.Ticket, Scheduler.Cancellable> expiries = new ConcurrentHashMap<>();

  /** Called by the node's injector. */
  @Inject
  public FindIds(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      ProjectResolver projects,
      IndexNameExpressionResolver names,
      IndicesService indices) {
    super(
        TYPE,
        Request::new,
        ThreadPool.Names.GET,
        new Services(cluster, transport, filters, projects, names, indices));
    cluster.addListener(
        event ->
            event
                .nodesDelta()
                .removedNodes()
                .forEach(node -> claims.releaseAllOf(node.getEphemeralId())));
  }

  @Override
  protected void asyncShardOperation(Request call, ShardId shard, ActionListener<Response> listener)
      throws IOException {
    if (call.ticket == null) {
      super.asyncShardOperation(call, shard, listener);
    } else if (call.ids.isEmpty()) {
      release(call.ticket);
      listener.onResponse(new Response(List.of()));
    } else {
      expiries.computeIfAbsent(
          call.ticket,
          ticket ->
              threadPool.schedule(() -> release(ticket), LONGEST_CLAIM, threadPool.generic()));
      claims
          .claim(call.ticket, shard.getIndex(), call.ids)
          .addListener(
              listener.delegateFailureAndWrap(
                  (to, _) -> super.asyncShardOperation(call, shard, to)),
              EsExecutors.DIRECT_EXECUTOR_SERVICE,
              threadPool.getThreadContext());
    }
  }

  private void release(IdClaims.Ticket ticket) {
    Optional.ofNullable(expiries.remove(ticket)).ifPresent(Scheduler.Cancellable::cancel);
    claims.release(ticket);
  }

  @Override
  protected Response run(Request call, IndexShard primary) {
    List<String> held = new ArrayList<>();
    for (String id : call.ids) {
      try (Engine.GetResult found =
          primary.get(new Engine.Get(true, true, id), SplitShardCountSummary.UNSET)) {
        if (found.exists()) {
          held.add(id);
        }
      }
    }
    return new Response(held);
  }

  /** This is part of a write, and that checks its own blocks. */
  @Override
  protected ClusterBlockException checkRequestBlock(ProjectState state, InternalRequest request) {
    return null;
  }

  @Override
  protected Writeable.Reader<Response> getResponseReader() {
    return in -> new Response(in.readStringCollectionAsList());
  }
}
