package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.Internal;

/** The work of one request, parsed and ready to run on the node that got the request. */
@Internal
public interface Job {
  /** Runs on the request's indices, and returns the reply. */
  ToXContentObject run(Session session, String[] indices, IndicesOptions options)
      throws IOException;

  TimeValue keepAlive();

  /** Whether it counts on what other nodes do with its messages. */
  default boolean needsCurrentNodes() {
    return true;
  }

  /** For the task's description. */
  String field();

  /** The names of what its task counts, in the order of {@link JobTask#advance}. */
  List<String> counters();
}
