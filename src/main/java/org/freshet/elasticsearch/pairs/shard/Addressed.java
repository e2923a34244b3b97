package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.BitSet;
import java.util.Map;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.Steps;

/**
 * A {@link BatchStep} of which some shards have to do only a part.
 *
 * @param wanted the places in the batch, for each such shard
 */
@Internal
public record Addressed<R extends Writeable>(BatchStep<R> step, Map<ShardKey, BitSet> wanted)
    implements Step<R> {
  static final String NAME = "addressed";

  static Addressed<?> read(StreamInput in, Steps kinds) throws IOException {
    return new Addressed<>(
        (BatchStep<?>) kinds.read(in),
        in.readMap(ShardKey::new, bits -> BitSet.valueOf(bits.readByteArray())));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<R> run(Shard shard) throws IOException {
    BitSet own = wanted.get(shard.key());
    return own == null ? step.run(shard) : step.run(shard, own::get);
  }

  @Override
  public R readAnswer(StreamInput in) throws IOException {
    return step.readAnswer(in);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    Steps.write(out, step);
    out.writeMap(
        wanted,
        StreamOutput::writeWriteable,
        (to, places) -> to.writeByteArray(places.toByteArray()));
  }
}
