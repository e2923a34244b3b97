package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.UnavailableShardsException;
import org.elasticsearch.action.support.RefCountingListener;
import org.elasticsearch.action.support.SubscribableListener;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.threadpool.Scheduler;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.Internal;

/**
 * The ids that are reserved, or are being written, on the primaries of one node. A lookup waits
 * only for a write, which waits for no lookup, or for an older request. So there is no deadlock.
 */
@Internal
public final class IdHolds {
  /** A lookup waits this long for an older request to begin its write, as its node may be gone. */
  private static final TimeValue PATIENCE = TimeValue.timeValueSeconds(10);

  /** A reservation that no rival minds is forgotten after this long. */
  private static final TimeValue LIFETIME = TimeValue.timeValueMinutes(5);

  private record Hold(
      Ticket ticket, Set<String> ids, boolean writing, SubscribableListener<Void> ended) {
    boolean touches(Collection<String> others) {
      return others.stream().anyMatch(ids::contains);
    }
  }

  private final ThreadPool threads;
  private final Map<ShardId, List<Hold>> holds = new HashMap<>();

  /** Made once for a node. */
  public IdHolds(ThreadPool threads) {
    this.threads = threads;
  }

  void reserve(ShardId shard, Ticket ticket, Collection<String> ids) {
    add(shard, new Hold(ticket, Set.copyOf(ids), false, new SubscribableListener<>()))
        .ended
        .addListener(releaseAfter(LIFETIME, shard, ticket));
  }

  /** Ends a reservation, unless it has ended or its write has begun. */
  void release(ShardId shard, Ticket ticket) {
    takeReservation(shard, ticket).forEach(hold -> hold.ended.onResponse(null));
  }

  /**
   * Runs a write, and keeps lookups of its ids waiting until it is replicated or has failed.
   *
   * @param reserved whether it must not run without the ticket's reservation, which it then ends
   */
  <T> void write(
      ShardId shard,
      Ticket ticket,
      Collection<String> ids,
      boolean reserved,
      Consumer<ActionListener<T>> writer,
      ActionListener<T> listener) {
    Hold hold = new Hold(ticket, Set.copyOf(ids), true, new SubscribableListener<>());
    List<Hold> reservations;
    synchronized (this) {
      reservations = takeReservation(shard, ticket);
      add(shard, hold);
    }
    reservations.forEach(reservation -> hold.ended.addListener(reservation.ended));
    ActionListener.run(
        ActionListener.runBefore(
            listener,
            () -> {
              take(shard, other -> other.ended.equals(hold.ended));
              hold.ended.onResponse(null);
            }),
        to -> {
          if (reserved && reservations.isEmpty()) {
            throw new UnavailableShardsException(
                shard, "another request writes the same ids, or the primary has changed");
          }
          writer.accept(to);
        });
  }

  /** Runs a lookup once the rivals that are here now have written the ids, or no longer can. */
  <T> void read(
      ShardId shard,
      Ticket ticket,
      Collection<String> ids,
      Consumer<ActionListener<T>> reader,
      ActionListener<T> listener) {
    SubscribableListener<Void> clear = new SubscribableListener<>();
    try (RefCountingListener all = new RefCountingListener(clear)) {
      for (Hold rival : rivals(shard, ticket, ids)) {
        rival.ended.addListener(all.acquire());
        if (ticket.rank() <= rival.ticket.rank()) {
          release(shard, rival.ticket);
        } else {
          rival.ended.addListener(releaseAfter(PATIENCE, shard, rival.ticket));
        }
      }
    }
    clear
        .<T>andThen(
            threads.executor(ThreadPool.Names.GET),
            threads.getThreadContext(),
            (to, _) -> reader.accept(to))
        .addListener(
            listener.delegateFailureAndWrap(
                (to, answer) -> {
                  // A failover could yet undo a delete that has begun meanwhile.
                  if (rivals(shard, ticket, ids).stream().anyMatch(Hold::writing)) {
                    read(shard, ticket, ids, reader, to);
                  } else {
                    to.onResponse(answer);
                  }
                }));
  }

  /** Completing the listener calls that off. */
  private ActionListener<Void> releaseAfter(TimeValue delay, ShardId shard, Ticket ticket) {
    Scheduler.Cancellable timer =
        threads.schedule(() -> release(shard, ticket), delay, threads.generic());
    return ActionListener.running(timer::cancel);
  }

  private synchronized Hold add(ShardId shard, Hold hold) {
    holds.computeIfAbsent(shard, _ -> new ArrayList<>()).add(hold);
    return hold;
  }

  private synchronized List<Hold> rivals(ShardId shard, Ticket ticket, Collection<String> ids) {
    return holds.getOrDefault(shard, List.of()).stream()
        .filter(hold -> !hold.ticket.equals(ticket) && hold.touches(ids))
        .toList();
  }

  private List<Hold> takeReservation(ShardId shard, Ticket ticket) {
    return take(shard, hold -> !hold.writing && hold.ticket.equals(ticket));
  }

  private synchronized List<Hold> take(ShardId shard, Predicate<Hold> which) {
    List<Hold> all = holds.getOrDefault(shard, new ArrayList<>());
    List<Hold> taken = all.stream().filter(which).toList();
    all.removeIf(which);
    if (all.isEmpty()) {
      holds.remove(shard);
    }
    return taken;
  }

  synchronized boolean isEmpty() {
    return holds.isEmpty();
  }
}
