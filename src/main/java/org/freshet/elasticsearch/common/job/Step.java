package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;

/**
 * One step of a job, which is sent to every shard of a point in time. {@link Steps} reads each kind
 * from the wire.
 *
 * @param <R> what a shard answers
 */
@Internal
public interface Step<R extends Writeable> extends Writeable {
  /** What the step is called on the wire. */
  String wireName();

  /** The shard's answer, unless it has no part in this step. */
  Optional<R> run(Shard shard) throws IOException;

  R readAnswer(StreamInput in) throws IOException;
}
