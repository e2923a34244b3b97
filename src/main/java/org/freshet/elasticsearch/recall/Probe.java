package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;

/** A query, with the hits whose exact closeness is wanted. Documents go by a {@link Numbering}. */
final class Probe implements Writeable {
  final float[] vector;

  /** The document that the vector was taken from, or {@link Numbering#NONE}. */
  final long self;

  /** Ascending, and each once. */
  final long[] hits;

  Probe(float[] vector, long self) {
    this(vector, self, new long[0]);
  }

  private Probe(float[] vector, long self, long[] hits) {
    this.vector = vector;
    this.self = self;
    this.hits = hits;
  }

  Probe(StreamInput in) throws IOException {
    this(in.readFloatArray(), in.readLong(), in.readLongArray());
  }

  /** The same query with the hits of some searches. */
  Probe with(List<long[]> found) {
    return new Probe(
        vector, self, found.stream().flatMapToLong(Arrays::stream).sorted().distinct().toArray());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeFloatArray(vector);
    out.writeLong(self);
    out.writeLongArray(hits);
  }
}
