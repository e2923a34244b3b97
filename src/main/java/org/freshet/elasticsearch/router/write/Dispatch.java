package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.UnavailableShardsException;
import org.elasticsearch.action.support.RefCountingRunnable;
import org.elasticsearch.action.support.RetryableAction;
import org.elasticsearch.common.Randomness;
import org.elasticsearch.common.UUIDs;
import org.elasticsearch.core.Releasable;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.threadpool.ThreadPool;

/** Carries out the {@link Write}s of one bulk request on one index. */
final class Dispatch {
  private static final Logger LOGGER = LogManager.getLogger(Dispatch.class);
  private static final TimeValue FIRST_RETRY = TimeValue.timeValueMillis(10);
  private static final TimeValue SLOWEST_RETRY = TimeValue.timeValueSeconds(1);

  /** Requests of the same millisecond are ranked by lot, among so many. */
  private static final int LOTS = 1 << 16;

  private final Shards shards;
  private final Failures failures;
  private final ThreadPool threads;
  private final TimeValue timeout;
  private final long rank;

  /** Like any write, it waits up to {@code timeout} for a shard that has no primary. */
  Dispatch(Shards shards, Failures failures, ThreadPool threads, TimeValue timeout) {
    this.shards = shards;
    this.failures = failures;
    this.threads = threads;
    this.timeout = timeout;
    this.rank = threads.absoluteTimeInMillis() * LOTS + Randomness.get().nextInt(LOTS);
  }

  /** Runs {@code done} once each write has a response. None has yet, and they are in order. */
  void run(List<Write> writes, Runnable done) {
    Map<Integer, List<Write>> appends = new LinkedHashMap<>();
    Map<String, List<Write>> named = new LinkedHashMap<>();
    Optional<Exception> earlier = failures.any();
    for (Write write : writes) {
      if (write.kind == Write.Kind.APPEND) {
        appends.computeIfAbsent(write.shard, _ -> new ArrayList<>()).add(write);
      } else if (earlier.isPresent()) {
        write.fail(earlier.get());
      } else {
        named.computeIfAbsent(write.id(), _ -> new ArrayList<>()).add(write);
      }
    }
    try (RefCountingRunnable all = new RefCountingRunnable(done)) {
      appends.forEach((shard, own) -> append(shard, own, all.acquire()));
      // Those that need no lookup do not wait for other shards than their own.
      named.entrySet().stream()
          .map(id -> new IdWrites(id.getKey(), id.getValue()))
          .collect(Collectors.partitioningBy(IdWrites::needsLookup))
          .values()
          .forEach(ids -> rounds(ids, all.acquire()));
    }
  }

  private void append(int shard, List<Write> writes, Releasable done) {
    ActionListener<Void> listener =
        ActionListener.releaseAfter(
            ActionListener.wrap(
                _ -> {},
                e -> {
                  failures.add(shard, e);
                  writes.forEach(write -> write.fail(e));
                }),
            done);
    failures
        .of(shard)
        .ifPresentOrElse(
            listener::onFailure,
            () -> ActionListener.run(listener, to -> shards.append(shard, writes, to)));
  }

  private void rounds(List<IdWrites> ids, Releasable done) {
    if (unfinished(ids).isEmpty()) {
      done.close();
      return;
    }
    ActionListener<Void> next =
        ActionListener.wrap(
            _ -> rounds(ids, done),
            e -> {
              Exception failure = Round.isPassing(e) ? timedOut(e) : e;
              failures.add(failure);
              ids.forEach(id -> id.fail(failure));
              done.close();
            });
    new RetryableAction<>(
        LOGGER,
        threads,
        FIRST_RETRY,
        SLOWEST_RETRY,
        timeout,
        next,
        threads.executor(ThreadPool.Names.WRITE_COORDINATION)) {
      @Override
      public void tryAction(ActionListener<Void> attempt) {
        new Round(shards, new Ticket(rank, UUIDs.randomBase64UUID()), unfinished(ids), failures)
            .run(threads, attempt);
      }

      @Override
      public boolean shouldRetry(Exception e) {
        return Round.isPassing(e);
      }
    }.run();
  }

  private static List<IdWrites> unfinished(List<IdWrites> ids) {
    return ids.stream().filter(id -> !id.pending().isEmpty()).toList();
  }

  private Exception timedOut(Exception last) {
    return new UnavailableShardsException(
        null, "{} Timeout: [{}]", ExceptionsHelper.unwrapCause(last).getMessage(), timeout);
  }
}
