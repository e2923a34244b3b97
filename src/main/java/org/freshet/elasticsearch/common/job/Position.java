package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Comparator;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;

/** A document, by its number in a point in time. Ids are looked up only for the reply. */
@Internal
public record Position(ShardKey shard, int doc) implements Comparable<Position>, Writeable {
  /** Comes before every document, since no index has an empty name. */
  public static final Position START = new Position(new ShardKey("", 0), 0);

  private static final Comparator<Position> ORDER =
      Comparator.comparing(Position::shard).thenComparingInt(Position::doc);

  public Position(StreamInput in) throws IOException {
    this(new ShardKey(in), in.readVInt());
  }

  /** The first document of a shard that is not before this one; or else more than any. */
  public int firstIn(ShardKey other) {
    int order = other.compareTo(shard);
    return order < 0 ? Integer.MAX_VALUE : order == 0 ? doc : 0;
  }

  @Override
  public int compareTo(Position other) {
    return ORDER.compare(this, other);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    shard.writeTo(out);
    out.writeVInt(doc);
  }
}
