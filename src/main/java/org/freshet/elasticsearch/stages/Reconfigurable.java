package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.elasticsearch.tasks.CancellableTask;
import org.freshet.Internal;

/** An engine that can rewrite its stages. */
@Internal
public interface Reconfigurable {
  /**
   * Rewrites under the current options, one after another, each segment that holds a stage of a
   * {@code stream_vector}, or a {@code dense_vector} in the wrong format. If the task is cancelled,
   * those that are done stay so.
   *
   * @param field only segments with a stage of this field, or all if null
   * @return the number of its stages in them
   */
  int reconfigure(String field, CancellableTask task) throws IOException, InterruptedException;
}
