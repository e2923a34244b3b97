package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.Comparator;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.elasticsearch.common.job.Position;

/**
 * A document's place in the order of sampling.
 *
 * @param lot a hash of its id, so that neither merges nor the number of shards change a sample
 */
record Draw(int lot, Position position) implements Comparable<Draw>, Writeable {
  /** Comes before every document. */
  static final Draw START = new Draw(Integer.MIN_VALUE, Position.START);

  private static final Comparator<Draw> ORDER =
      Comparator.comparingInt(Draw::lot).thenComparing(Draw::position);

  Draw(StreamInput in) throws IOException {
    this(in.readInt(), new Position(in));
  }

  @Override
  public int compareTo(Draw other) {
    return ORDER.compare(this, other);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeInt(lot);
    position.writeTo(out);
  }
}
