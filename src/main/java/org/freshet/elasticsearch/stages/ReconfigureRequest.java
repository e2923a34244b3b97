package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.elasticsearch.action.support.broadcast.BroadcastRequest;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.tasks.TaskId;

/** Asks for the stages of some indices to be rewritten. */
final class ReconfigureRequest extends BroadcastRequest<ReconfigureRequest> {
  /** Null for all fields. */
  final String field;

  /** Only for the node that got the request, which owns the task. */
  private final boolean storeResult;

  ReconfigureRequest(String[] indices, String field, boolean storeResult) {
    super(indices);
    this.field = field;
    this.storeResult = storeResult;
  }

  ReconfigureRequest(StreamInput in) throws IOException {
    super(in);
    this.field = in.readOptionalString();
    this.storeResult = false;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    super.writeTo(out);
    out.writeOptionalString(field);
  }

  @Override
  public boolean getShouldStoreResult() {
    return storeResult;
  }

  @Override
  public Task createTask(
      long id, String type, String action, TaskId parent, Map<String, String> headers) {
    String description =
        "Reconfigure "
            + Arrays.toString(indices())
            + (field == null ? "" : ", field [" + field + "]");
    return new CancellableTask(id, type, action, description, parent, headers);
  }
}
