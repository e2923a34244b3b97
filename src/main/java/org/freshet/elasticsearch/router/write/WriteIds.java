package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.Arrays;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionListenerResponseHandler;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.DocWriteRequest;
import org.elasticsearch.action.bulk.BulkItemRequest;
import org.elasticsearch.action.bulk.BulkResponse;
import org.elasticsearch.action.bulk.BulkShardRequest;
import org.elasticsearch.action.bulk.BulkShardResponse;
import org.elasticsearch.action.bulk.TransportShardBulkAction;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.ActiveShardCount;
import org.elasticsearch.action.support.replication.ReplicationResponse;
import org.elasticsearch.action.support.replication.TransportReplicationAction.ConcreteShardRequest;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.transport.RawIndexingDataTransportRequest;
import org.elasticsearch.transport.TransportRequestOptions;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;

/**
 * Runs a shard request on one copy, or not at all. Elasticsearch would send it on to the next
 * primary, which has no reservation for it, so this skips that phase and calls the one after.
 */
@Internal
public final class WriteIds extends IdAction<WriteIds.Request, WriteIds.Response> {
  static final ActionType<Response> TYPE = type("write");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, WriteIds.class);

  private static final String PRIMARY_PHASE = TransportShardBulkAction.ACTION_NAME + "[p]";

  static final class Request extends IdAction.Call implements RawIndexingDataTransportRequest {
    private final BulkShardRequest bulk;
    private final Copy reserved;

    /** {@code reserved} is null for a request that creates nothing, and so suits any primary. */
    Request(Address address, BulkShardRequest bulk, Copy reserved) {
      super(address);
      this.bulk = bulk;
      this.reserved = reserved;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.bulk = new BulkShardRequest(in);
      this.reserved = in.readOptionalWriteable(Copy::new);
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      bulk.writeTo(out);
      out.writeOptionalWriteable(reserved);
    }
  }

  /** The shard's response, whose items only a {@link BulkResponse} can read from a stream. */
  static final class Response extends ActionResponse {
    final BulkResponse items;
    final ReplicationResponse.ShardInfo copies;

    Response(BulkShardResponse response) {
      this.items = new BulkResponse(response.getResponses(), 0);
      this.copies = response.getShardInfo();
    }

    Response(StreamInput in) throws IOException {
      this.items = new BulkResponse(in);
      this.copies = ReplicationResponse.ShardInfo.readFrom(in);
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      items.writeTo(out);
      copies.writeTo(out);
    }
  }

  private final TransportService transport;
  private final IdHolds holds;

  /** Called by the node's injector. */
  @Inject
  public WriteIds(
      ClusterService cluster,
      TransportService transport,
      ActionFilters filters,
      IndicesService indices,
      IdHolds holds) {
    super(TYPE, Request::new, Response::new, new Services(cluster, transport, filters, indices));
    this.transport = transport;
    this.holds = holds;
  }

  @Override
  void run(Task task, Request call, IndexShard primary, ActionListener<Response> listener) {
    BulkShardRequest bulk = call.bulk;
    if (bulk.waitForActiveShards().equals(ActiveShardCount.DEFAULT)) {
      bulk.waitForActiveShards(primary.indexSettings().getIndexMetadata().getWaitForActiveShards());
    }
    Copy copy = call.reserved == null ? Copy.of(primary) : call.reserved;
    holds.<BulkShardResponse>write(
        call.shard,
        call.ticket,
        Arrays.stream(bulk.items())
            .map(BulkItemRequest::request)
            .filter(item -> item.opType() != DocWriteRequest.OpType.INDEX)
            .map(DocWriteRequest::id)
            .toList(),
        call.reserved != null,
        written ->
            transport.sendChildRequest(
                transport.getLocalNode(),
                PRIMARY_PHASE,
                new ConcreteShardRequest<>(bulk, copy.allocation(), copy.term()),
                task,
                TransportRequestOptions.EMPTY,
                new ActionListenerResponseHandler<>(
                    written,
                    _ -> {
                      throw new IllegalStateException("a local response is not serialized");
                    },
                    EsExecutors.DIRECT_EXECUTOR_SERVICE)),
        listener.map(Response::new));
  }
}
