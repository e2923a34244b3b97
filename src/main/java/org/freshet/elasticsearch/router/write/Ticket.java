package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;

/**
 * Stands for one {@link Round}.
 *
 * @param rank the same in all rounds of a request, and lower for an older one. It decides which of
 *     two rivals gives way, so a wrong clock costs only fairness
 * @param token unique to the round
 */
record Ticket(long rank, String token) implements Writeable {
  Ticket(StreamInput in) throws IOException {
    this(in.readLong(), in.readString());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeLong(rank);
    out.writeString(token);
  }
}
