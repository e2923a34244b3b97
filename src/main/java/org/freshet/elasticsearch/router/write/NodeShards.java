package org.freshet.elasticsearch.router.write;

import java.util.List;
import java.util.function.BiConsumer;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.bulk.BulkItemRequest;
import org.elasticsearch.action.bulk.BulkItemResponse;
import org.elasticsearch.action.bulk.BulkShardRequest;
import org.elasticsearch.action.bulk.BulkShardResponse;
import org.elasticsearch.action.support.replication.ReplicationResponse;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.routing.SplitShardCountSummary;
import org.elasticsearch.index.shard.ShardId;

/**
 * Calls the shards on the nodes of the cluster.
 *
 * @param names those by which the writes call the index
 * @param model any of the shard requests that the writes came in, for its options
 * @param send executes a shard request as it is
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record NodeShards(
    Client client,
    IndexMetadata index,
    String[] names,
    BulkShardRequest model,
    BiConsumer<BulkShardRequest, ActionListener<BulkShardResponse>> send)
    implements Shards {
  @Override
  public int count() {
    return index.getNumberOfShards();
  }

  @Override
  public void append(int shard, List<Write> writes, ActionListener<Void> listener) {
    BulkShardRequest request = request(shard, writes);
    request.setParentTask(model.getParentTask());
    send.accept(
        request,
        listener.map(response -> answer(writes, response.getResponses(), response.getShardInfo())));
  }

  @Override
  public void reserve(int shard, Ticket ticket, List<String> ids, ActionListener<Copy> listener) {
    execute(
        ReserveIds.TYPE,
        new ReserveIds.Request(address(shard, ticket), ids),
        listener.map(response -> response.copy));
  }

  @Override
  public void release(int shard, Ticket ticket) {
    // Without a parent, which may have ended or been cancelled.
    client.execute(
        ReserveIds.TYPE,
        new ReserveIds.Request(address(shard, ticket), List.of()),
        ActionListener.noop());
  }

  @Override
  public void find(
      int shard,
      Ticket ticket,
      List<String> ids,
      long epoch,
      ActionListener<List<String>> listener) {
    execute(
        FindIds.TYPE,
        new FindIds.Request(address(shard, ticket), ids, Math.max(epoch, Copy.epochOf(index))),
        listener.map(response -> response.held));
  }

  @Override
  public void write(
      int shard, Ticket ticket, List<Write> writes, Copy reserved, ActionListener<Void> listener) {
    execute(
        WriteIds.TYPE,
        new WriteIds.Request(address(shard, ticket), request(shard, writes), reserved),
        listener.map(response -> answer(writes, response.items.getItems(), response.copies)));
  }

  private <R extends ActionResponse> void execute(
      ActionType<R> type, IdAction.Call call, ActionListener<R> listener) {
    call.setParentTask(model.getParentTask());
    client.execute(type, call, listener);
  }

  private IdAction.Address address(int shard, Ticket ticket) {
    return new IdAction.Address(new ShardId(index.getIndex(), shard), names, ticket);
  }

  private BulkShardRequest request(int shard, List<Write> writes) {
    return new BulkShardRequest(
            new ShardId(index.getIndex(), shard),
            SplitShardCountSummary.forIndexing(index, shard),
            model.getRefreshPolicy(),
            writes.stream().map(write -> write.itemFor(shard)).toArray(BulkItemRequest[]::new),
            model.isSimulated())
        .waitForActiveShards(model.waitForActiveShards())
        .timeout(model.timeout());
  }

  private static Void answer(
      List<Write> writes, BulkItemResponse[] responses, ReplicationResponse.ShardInfo copies) {
    for (int i = 0; i < writes.size(); i++) {
      writes.get(i).response = responses[i];
      writes.get(i).copies = copies;
    }
    return null;
  }
}
