package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.search.VectorBytes;

/** Asks one shard for the vectors of its next documents, until it has {@code count} vectors. */
@Internal
public record ReadVectors(String field, Optional<String> partitionBy, Position from, int count)
    implements Step<Batch> {
  static final String NAME = "read";

  public ReadVectors {
    assert count > 0 && count <= Batch.MAX_SIZE : count;
  }

  ReadVectors(StreamInput in) throws IOException {
    this(
        in.readString(),
        Optional.ofNullable(in.readOptionalString()),
        new Position(in),
        in.readVInt());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Batch> run(Shard shard) throws IOException {
    VectorBytes vectors =
        shard.key().equals(from.shard()) ? shard.vectors(field).orElse(null) : null;
    if (vectors == null) {
      return Optional.empty();
    }
    Batch batch = new Batch(from.shard(), partitionBy);
    PartitionField divider =
        partitionBy.flatMap(name -> PartitionField.of(shard, name)).orElse(null);
    long[] bytes = {0};
    int[] taken = {0};
    vectors.read(
        shard.searcher(),
        shard.filter(),
        from.doc(),
        (doc, vector) -> {
          if (!batch.endsWith(doc) && (taken[0] >= count || bytes[0] >= Batch.MAX_BYTES)) {
            return false;
          } else if (bytes[0] >= Batch.MAX_BYTES) {
            // One document may have thousands.
            shard.reserve(vector.length);
          } else {
            bytes[0] += vector.length;
          }
          Optional<String> partition =
              divider == null || batch.endsWith(doc) ? Optional.of("") : divider.valueOf(doc);
          if (partition.isPresent()) {
            batch.add(doc, partition.get(), vector);
            bytes[0] += partition.get().length();
            taken[0]++;
          }
          return true;
        });
    shard.reserve(bytes[0]);
    return Optional.of(batch);
  }

  @Override
  public Batch readAnswer(StreamInput in) throws IOException {
    return new Batch(in);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    out.writeOptionalString(partitionBy.orElse(null));
    from.writeTo(out);
    out.writeVInt(count);
  }
}
