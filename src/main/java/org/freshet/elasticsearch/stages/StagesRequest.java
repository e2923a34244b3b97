package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Map;
import org.elasticsearch.action.support.broadcast.BroadcastRequest;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.tasks.TaskId;

/** Names the indices for a {@link ShardReportAction}. */
final class StagesRequest extends BroadcastRequest<StagesRequest> {
  StagesRequest(String... indices) {
    super(indices);
  }

  StagesRequest(StreamInput in) throws IOException {
    super(in);
  }

  @Override
  public Task createTask(
      long id, String type, String action, TaskId parent, Map<String, String> headers) {
    return new CancellableTask(id, type, action, "", parent, headers);
  }
}
