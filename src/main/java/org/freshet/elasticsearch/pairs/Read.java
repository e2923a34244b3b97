package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.search.VectorBytes;

/** Asks one shard for up to {@code count} of its vectors, from a position on. */
record Read(String field, Position from, int count) implements Work<Batch> {
  Read(StreamInput in) throws IOException {
    this(in.readString(), new Position(in), in.readVInt());
  }

  @Override
  public Batch run(Shard shard) throws IOException {
    VectorBytes vectors = shard.key().equals(from.shard()) ? shard.vectors(field) : null;
    if (vectors == null) {
      return null;
    }
    Batch batch = new Batch(from.shard());
    long[] bytes = {0};
    vectors.read(
        shard.searcher(),
        shard.filter(),
        from.doc(),
        (doc, vector) -> {
          batch.add(doc, vector);
          bytes[0] += vector.length;
          return batch.size() < count && bytes[0] < Batch.MAX_BYTES;
        });
    shard.reserve(bytes[0]);
    return batch;
  }

  @Override
  public Batch readAnswer(StreamInput in) throws IOException {
    return new Batch(in);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    from.writeTo(out);
    out.writeVInt(count);
  }
}
