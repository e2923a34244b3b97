package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.DateFieldMapper;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;

/**
 * Asks each shard for its size and for how it maps a field. It throws for other fields that do not
 * fit their use.
 */
@Internal
public record DescribeField(String field, Optional<String> timeField, Optional<String> partitionBy)
    implements Step<DescribeField.Answer> {
  static final String NAME = "describe";

  /** Each field is absent if it is not mapped. */
  public record Answer(int maxDoc, Optional<VectorField> field, Optional<String> partitionKind)
      implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeVInt(maxDoc);
      out.writeOptionalWriteable(field.orElse(null));
      out.writeOptionalString(partitionKind.orElse(null));
    }
  }

  DescribeField(StreamInput in) throws IOException {
    this(
        in.readString(),
        Optional.ofNullable(in.readOptionalString()),
        Optional.ofNullable(in.readOptionalString()));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) {
    Optional<VectorField> mapped = shard.field(field);
    timeField.ifPresent(name -> checkDates(shard, name));
    Optional<String> kind =
        partitionBy.flatMap(name -> PartitionField.of(shard, name)).map(PartitionField::kind);
    // A field that has had no vector yet takes no part, and is no mistake.
    return mapped.isEmpty() && shard.type(field).isPresent()
        ? Optional.empty()
        : Optional.of(new Answer(shard.searcher().getIndexReader().maxDoc(), mapped, kind));
  }

  private static void checkDates(Shard shard, String name) {
    MappedFieldType type = shard.type(name).orElse(null);
    if (type != null
        && (!(type instanceof DateFieldMapper.DateFieldType)
            || shard.parentsOf(type.name()) != null)) {
      throw new IllegalArgumentException(
          "[time_range] needs a field of type [date] or [date_nanos] outside nested objects, but [%s] is %s"
              .formatted(
                  name,
                  type instanceof DateFieldMapper.DateFieldType
                      ? "in one"
                      : "of type [" + type.typeName() + "]"));
    }
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(
        in.readVInt(),
        Optional.ofNullable(in.readOptionalWriteable(VectorField::new)),
        Optional.ofNullable(in.readOptionalString()));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    out.writeOptionalString(timeField.orElse(null));
    out.writeOptionalString(partitionBy.orElse(null));
  }
}
