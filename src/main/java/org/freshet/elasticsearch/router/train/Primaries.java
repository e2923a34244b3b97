package org.freshet.elasticsearch.router.train;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.elasticsearch.action.admin.indices.stats.IndicesStatsRequest;
import org.elasticsearch.action.admin.indices.stats.ShardStats;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.index.seqno.SequenceNumbers;

/** The statistics of those primary shards of an index that answer. */
record Primaries(List<ShardStats> shards) {
  /**
   * Asks them, and waits. That is with the cluster's own rights: the caller's, which are checked by
   * now, may be on an alias alone.
   */
  static Primaries of(Client client, String index) {
    IndicesStatsRequest request =
        new IndicesStatsRequest().indices(index).clear().docs(true).indexing(true);
    try (var _ = client.threadPool().getThreadContext().newEmptySystemContext()) {
      return new Primaries(
          Arrays.stream(client.admin().indices().stats(request).actionGet().getShards())
              .filter(shard -> shard.getShardRouting().primary())
              .toList());
    }
  }

  /** By the number of the shard. */
  Map<Integer, Long> documents() {
    return shards.stream()
        .collect(
            Collectors.toMap(
                shard -> shard.getShardRouting().id(),
                shard -> shard.getStats().getDocs().getCount(),
                Math::max));
  }

  /** Sequence numbers also count the documents that no refresh has shown yet. */
  boolean areWritten() {
    return shards.stream()
        .anyMatch(
            shard ->
                shard.getSeqNoStats() == null
                    || shard.getSeqNoStats().getMaxSeqNo() != SequenceNumbers.NO_OPS_PERFORMED
                    || shard.getStats().getDocs().getCount() > 0);
  }

  /** Only those that have started. One that still recovers has no sequence numbers to show. */
  Primaries active() {
    return new Primaries(
        shards.stream().filter(shard -> shard.getShardRouting().active()).toList());
  }
}
