package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.search.Metric;
import org.freshet.search.Radius;

/**
 * What makes two documents a pair.
 *
 * @param similarity null if any will do
 * @param k how many partners a document has at most; 0 for no limit
 */
record Criterion(Float similarity, int k, boolean exact) implements Writeable {
  Criterion(StreamInput in) throws IOException {
    this(in.readOptionalFloat(), in.readVInt(), in.readBoolean());
  }

  /** Throws {@link IllegalArgumentException} for a similarity that the metric cannot have. */
  Radius radius(Metric metric) {
    return similarity == null ? Radius.everything(metric) : new Radius(metric, similarity);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeOptionalFloat(similarity);
    out.writeVInt(k);
    out.writeBoolean(exact);
  }
}
