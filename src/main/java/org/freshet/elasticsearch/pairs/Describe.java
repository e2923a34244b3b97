package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.elasticsearch.common.VectorField;

/** Asks each shard for its size and for how it maps a field. */
record Describe(String field) implements Work<Describe.Answer> {
  /** The field is null if it is not mapped. */
  record Answer(int maxDoc, VectorField field) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeVInt(maxDoc);
      out.writeOptionalWriteable(field);
    }
  }

  Describe(StreamInput in) throws IOException {
    this(in.readString());
  }

  @Override
  public Answer run(Shard shard) {
    return new Answer(shard.searcher().getIndexReader().maxDoc(), shard.field(field));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readVInt(), in.readOptionalWriteable(VectorField::new));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
  }
}
