package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.StoredVectors;

/** Asks each shard how it maps a field, and how long its vectors are. */
record InspectField(String field) implements Step<InspectField.Answer> {
  static final String NAME = "inspect";

  /**
   * One shard's field.
   *
   * @param field absent if it is not mapped
   * @param length the numbers in a vector, or 0 if the shard has none. A stock field need not have
   *     {@code dims} until it has a vector
   */
  record Answer(Optional<DenseField> field, int length) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeOptionalWriteable(field.orElse(null));
      out.writeVInt(length);
    }
  }

  InspectField(StreamInput in) throws IOException {
    this(in.readString());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    Optional<DenseField> mapped = shard.denseField(field);
    return Optional.of(
        new Answer(mapped, mapped.isEmpty() ? 0 : new StoredVectors(shard, mapped.get()).length()));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(
        Optional.ofNullable(in.readOptionalWriteable(DenseField::new)), in.readVInt());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
  }
}
