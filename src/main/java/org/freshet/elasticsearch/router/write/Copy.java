package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.shard.IndexShard;

/**
 * One copy of a shard, for as long as it is the primary. A move changes the allocation, and a
 * failover the term.
 *
 * @param epoch that of the index, as the copy's node knows it
 */
record Copy(String allocation, long term, long epoch) implements Writeable {
  Copy(StreamInput in) throws IOException {
    this(in.readString(), in.readVLong(), in.readVLong());
  }

  static Copy of(IndexShard primary) {
    return new Copy(
        primary.routingEntry().allocationId().getId(),
        primary.getOperationPrimaryTerm(),
        epochOf(primary.indexSettings().getIndexMetadata()));
  }

  /** A number that grows with each failover of any shard of the index. */
  static long epochOf(IndexMetadata index) {
    long terms = 0;
    for (int shard = 0; shard < index.getNumberOfShards(); shard++) {
      terms += index.primaryTerm(shard);
    }
    return terms;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(allocation);
    out.writeVLong(term);
    out.writeVLong(epoch);
  }
}
