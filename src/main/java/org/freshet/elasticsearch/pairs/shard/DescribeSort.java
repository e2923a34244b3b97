package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;

/**
 * Asks each shard that maps a vector field what kinds of value some other fields hold. It fails if
 * documents cannot be sorted by one.
 */
@Internal
public record DescribeSort(String vectorField, List<String> fields)
    implements Step<DescribeSort.Answer> {
  static final String NAME = "describe_sort";

  /** By the fields that are mapped. Values of one kind compare. */
  public record Answer(Map<String, String> kinds) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeMap(kinds, StreamOutput::writeString);
    }
  }

  DescribeSort(StreamInput in) throws IOException {
    this(in.readString(), in.readStringCollectionAsList());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) {
    if (shard.field(vectorField).isEmpty()) {
      return Optional.empty();
    }
    Map<String, String> kinds = new HashMap<>();
    for (String name : fields) {
      SortableField.of(shard, name).ifPresent(field -> kinds.put(name, field.kind()));
    }
    return Optional.of(new Answer(kinds));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readMap(StreamInput::readString));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(vectorField);
    out.writeStringCollection(fields);
  }
}
