package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Comparator;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;

/** A shard. Jobs take their shards in this order. */
@Internal
public record ShardKey(String index, int id) implements Comparable<ShardKey>, Writeable {
  private static final Comparator<ShardKey> ORDER =
      Comparator.comparing(ShardKey::index).thenComparingInt(ShardKey::id);

  public ShardKey(StreamInput in) throws IOException {
    this(in.readString(), in.readVInt());
  }

  @Override
  public int compareTo(ShardKey other) {
    return ORDER.compare(this, other);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(index);
    out.writeVInt(id);
  }
}
