package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;

/** A search of each shard for the partners of a batch's documents. */
@Internal
public interface BatchStep<R extends Writeable> extends Step<R> {
  /** The answer if only the documents at the {@code wanted} places can have partners here. */
  Optional<R> run(Shard shard, IntPredicate wanted) throws IOException;

  @Override
  default Optional<R> run(Shard shard) throws IOException {
    return run(shard, _ -> true);
  }
}
