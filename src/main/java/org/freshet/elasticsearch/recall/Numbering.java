package org.freshet.elasticsearch.recall;

import java.util.Collections;
import java.util.List;
import org.freshet.elasticsearch.common.job.ShardKey;

/**
 * Gives each document of a point in time one number. Those of a shard follow each other.
 *
 * @param shards in ascending order
 */
record Numbering(List<ShardKey> shards) {
  /** The number of no document. */
  static final long NONE = Long.MIN_VALUE;

  /** Negative for a shard that is not among them. */
  long of(ShardKey shard, int doc) {
    return ((long) Collections.binarySearch(shards, shard) << Integer.SIZE) + doc;
  }
}
