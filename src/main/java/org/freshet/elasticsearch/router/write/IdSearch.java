package org.freshet.elasticsearch.router.write;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.NoShardAvailableActionException;
import org.elasticsearch.action.support.RefCountingListener;
import org.elasticsearch.action.support.RetryableAction;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.node.DiscoveryNode;
import org.elasticsearch.common.UUIDs;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.core.Releasable;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.node.NodeClosedException;
import org.elasticsearch.transport.ConnectTransportException;

/**
 * Finds the shards that hold some ids, and keeps other requests from creating or deleting those ids
 * until it is closed. The primary of the first shard keeps the claims.
 */
final class IdSearch implements Releasable {
  private static final Logger LOGGER = LogManager.getLogger(IdSearch.class);
  private static final TimeValue FIRST_RETRY = TimeValue.timeValueMillis(50);
  private static final TimeValue SLOWEST_RETRY = TimeValue.timeValueSeconds(1);

  private final Client client;
  private final IndexMetadata index;
  private final String[] names;
  private final TimeValue timeout;
  private final IdClaims.Ticket ticket;

  /** Like a write, it waits up to {@code timeout} for a shard that has no primary. */
  IdSearch(
      Client client, DiscoveryNode self, IndexMetadata index, String[] names, TimeValue timeout) {
    this.client = client;
    this.index = index;
    this.names = names;
    this.timeout = timeout;
    this.ticket = new IdClaims.Ticket(UUIDs.randomBase64UUID(), self.getEphemeralId());
  }

  /** Answers with the shard of each id that has one. There is at least one id to look for. */
  void find(List<String> ids, ActionListener<Map<String, Integer>> listener) {
    Map<String, Integer> shards = new ConcurrentHashMap<>();
    ask(
        0,
        ids,
        ticket,
        listener.delegateFailureAndWrap(
            (to, first) -> {
              first.held.forEach(id -> shards.put(id, 0));
              try (RefCountingListener all = new RefCountingListener(to.map(_ -> shards))) {
                for (int other = 1; other < index.getNumberOfShards(); other++) {
                  int shard = other;
                  ask(
                      shard,
                      ids,
                      null,
                      all.acquire(found -> found.held.forEach(id -> shards.put(id, shard))));
                }
              }
            }));
  }

  @Override
  public void close() {
    client.execute(FindIds.TYPE, request(0, List.of(), ticket), ActionListener.noop());
  }

  private void ask(
      int shard,
      List<String> ids,
      IdClaims.Ticket claim,
      ActionListener<FindIds.Response> listener) {
    new RetryableAction<>(
        LOGGER,
        client.threadPool(),
        FIRST_RETRY,
        SLOWEST_RETRY,
        timeout,
        listener,
        EsExecutors.DIRECT_EXECUTOR_SERVICE) {
      @Override
      public void tryAction(ActionListener<FindIds.Response> attempt) {
        client.execute(FindIds.TYPE, request(shard, ids, claim), attempt);
      }

      @Override
      public boolean shouldRetry(Exception e) {
        return ExceptionsHelper.unwrap(
                e,
                NoShardAvailableActionException.class,
                ConnectTransportException.class,
                NodeClosedException.class)
            != null;
      }
    }.run();
  }

  private FindIds.Request request(int shard, List<String> ids, IdClaims.Ticket claim) {
    return new FindIds.Request(new ShardId(index.getIndex(), shard), names, ids, claim);
  }
}
