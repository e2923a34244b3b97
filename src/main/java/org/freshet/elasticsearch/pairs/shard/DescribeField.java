package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;

/** Asks each shard for its size and for how it maps a field. */
@Internal
public record DescribeField(String field) implements Step<DescribeField.Answer> {
  static final String NAME = "describe";

  /** The field is absent if it is not mapped. */
  public record Answer(int maxDoc, Optional<VectorField> field) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeVInt(maxDoc);
      out.writeOptionalWriteable(field.orElse(null));
    }
  }

  DescribeField(StreamInput in) throws IOException {
    this(in.readString());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) {
    Optional<VectorField> mapped = shard.field(field);
    // A field that has had no vector yet takes no part, and is no mistake.
    return mapped.isEmpty() && shard.maps(field)
        ? Optional.empty()
        : Optional.of(new Answer(shard.searcher().getIndexReader().maxDoc(), mapped));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(
        in.readVInt(), Optional.ofNullable(in.readOptionalWriteable(VectorField::new)));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
  }
}
