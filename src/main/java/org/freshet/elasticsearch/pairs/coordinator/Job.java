package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.xcontent.ToXContentObject;
import org.freshet.Internal;

/** A join's page or a grouping, parsed and ready to run on the node that got the request. */
@Internal
public interface Job {
  /** Runs on the request's indices, and returns the reply. */
  ToXContentObject run(Session session, String[] indices, IndicesOptions options)
      throws IOException;

  TimeValue keepAlive();

  /** For the task's description. */
  String field();
}
