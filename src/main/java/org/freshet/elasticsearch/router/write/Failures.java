package org.freshet.elasticsearch.router.write;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The failures of whole shard requests that one bulk request has met in one index. Elasticsearch
 * works through a large request in chunks, and fails later items for a shard that has failed. So
 * they do not wait for it again, and a client that repeats what failed keeps each id's order.
 */
final class Failures {
  private final Map<Integer, Exception> byShard = new ConcurrentHashMap<>();
  private final AtomicReference<Exception> first = new AtomicReference<>();

  void add(int shard, Exception failure) {
    byShard.putIfAbsent(shard, failure);
    add(failure);
  }

  /** One that no single shard answers for. */
  void add(Exception failure) {
    first.compareAndSet(null, failure);
  }

  /** What stops the documents with generated ids that are bound for a shard. */
  Optional<Exception> of(int shard) {
    return Optional.ofNullable(byShard.get(shard));
  }

  /** What stops the writes that name an id, which may be on any shard. */
  Optional<Exception> any() {
    return Optional.ofNullable(first.get());
  }
}
