package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.support.RefCountingListener;
import org.elasticsearch.action.support.SubscribableListener;
import org.elasticsearch.action.support.TransportActions;
import org.elasticsearch.action.support.replication.ReplicationOperation;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.index.IndexNotFoundException;
import org.elasticsearch.node.NodeClosedException;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.ActionNotFoundTransportException;
import org.elasticsearch.transport.ConnectTransportException;

/** Reserves some ids, looks for them, and sends the next writes of each. */
final class Round {
  private final Shards shards;
  private final Ticket ticket;
  private final List<IdWrites> ids;
  private final Failures failures;

  /** The reservations that no write has used. */
  private final Map<Integer, Copy> reserved = new ConcurrentHashMap<>();

  private final Map<String, Integer> holders = new ConcurrentHashMap<>();

  Round(Shards shards, Ticket ticket, List<IdWrites> ids, Failures failures) {
    this.shards = shards;
    this.ticket = ticket;
    this.ids = ids;
    this.failures = failures;
  }

  /** Whether another round may well succeed. A node with an older release lacks the actions. */
  static boolean isPassing(Exception e) {
    Throwable cause = ExceptionsHelper.unwrapCause(e);
    return (TransportActions.isShardNotAvailableException(cause)
            && !(cause instanceof IndexNotFoundException))
        || cause instanceof ReplicationOperation.RetryOnPrimaryException
        || cause instanceof ConnectTransportException
        || cause instanceof NodeClosedException
        || cause instanceof ActionNotFoundTransportException
        || (cause instanceof ClusterBlockException block && block.retryable());
  }

  /** Even if it fails, the writes of some shards may have their responses. */
  void run(ThreadPool threads, ActionListener<Void> listener) {
    Executor executor = threads.executor(ThreadPool.Names.WRITE_COORDINATION);
    SubscribableListener.newForked(this::reserve)
        .<Void>andThen(executor, threads.getThreadContext(), (to, _) -> find(to))
        .<Void>andThen(executor, threads.getThreadContext(), (to, _) -> write(to))
        .addListener(
            ActionListener.runBefore(
                listener, () -> reserved.keySet().forEach(shard -> shards.release(shard, ticket))));
  }

  private void reserve(ActionListener<Void> listener) {
    Map<Integer, List<String>> byShard = new HashMap<>();
    for (IdWrites id : ids) {
      id.home()
          .ifPresent(home -> byShard.computeIfAbsent(home, _ -> new ArrayList<>()).add(id.id()));
    }
    try (RefCountingListener all = new RefCountingListener(listener)) {
      byShard.forEach(
          (shard, own) ->
              shards.reserve(shard, ticket, own, all.acquire(copy -> reserved.put(shard, copy))));
    }
  }

  private void find(ActionListener<Void> listener) {
    List<String> sought = ids.stream().filter(IdWrites::needsLookup).map(IdWrites::id).toList();
    long epoch = reserved.values().stream().mapToLong(Copy::epoch).max().orElse(0);
    try (RefCountingListener all = new RefCountingListener(listener)) {
      for (int i = 0; i < shards.count() && !sought.isEmpty(); i++) {
        int shard = i;
        shards.find(
            shard,
            ticket,
            sought,
            epoch,
            all.acquire(held -> held.forEach(id -> holders.put(id, shard))));
      }
    }
  }

  private void write(ActionListener<Void> listener) {
    Map<Integer, List<Write>> byShard = new HashMap<>();
    for (IdWrites id : ids) {
      id.next(holders.get(id.id()))
          .ifPresent(
              run ->
                  byShard
                      .computeIfAbsent(run.shard(), _ -> new ArrayList<>())
                      .addAll(run.writes()));
    }
    try (RefCountingListener all = new RefCountingListener(listener)) {
      byShard.forEach(
          (shard, writes) -> ActionListener.run(all.acquire(), to -> write(shard, writes, to)));
    }
  }

  private void write(int shard, List<Write> writes, ActionListener<Void> listener) {
    writes.sort(Comparator.comparingInt(write -> write.item.id()));
    boolean creates = writes.stream().anyMatch(write -> write.kind == Write.Kind.CREATE);
    shards.write(
        shard,
        ticket,
        writes,
        creates ? reserved.get(shard) : null,
        ActionListener.wrap(
            _ -> {
              reserved.remove(shard);
              listener.onResponse(null);
            },
            e -> {
              if (isPassing(e)) {
                listener.onFailure(e);
              } else {
                failures.add(shard, e);
                Set<String> lost = writes.stream().map(Write::id).collect(Collectors.toSet());
                ids.stream().filter(id -> lost.contains(id.id())).forEach(id -> id.fail(e));
                listener.onResponse(null);
              }
            }));
  }
}
