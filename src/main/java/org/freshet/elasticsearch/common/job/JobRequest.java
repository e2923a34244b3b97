package org.freshet.elasticsearch.common.job;

import java.util.Arrays;
import java.util.Map;
import org.elasticsearch.action.ActionRequestValidationException;
import org.elasticsearch.action.IndicesRequest;
import org.elasticsearch.action.UntypedActionRequest;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.tasks.TaskId;

/**
 * A {@link Job} and the indices of its path, on which security authorizes it. It never leaves the
 * node that parsed it.
 */
final class JobRequest extends UntypedActionRequest implements IndicesRequest.Replaceable {
  final Job job;

  private final IndicesOptions options;
  private String[] indices;

  JobRequest(Job job, String[] indices, IndicesOptions options) {
    this.job = job;
    this.indices = indices;
    this.options = options;
  }

  @Override
  public String[] indices() {
    return indices;
  }

  @Override
  public IndicesRequest indices(String... resolved) {
    indices = resolved;
    return this;
  }

  @Override
  public IndicesOptions indicesOptions() {
    return options;
  }

  @Override
  public boolean includeDataStreams() {
    return true;
  }

  @Override
  public ActionRequestValidationException validate() {
    return null;
  }

  @Override
  public Task createTask(
      long id, String type, String action, TaskId parent, Map<String, String> headers) {
    String description = "indices" + Arrays.toString(indices) + ", field[" + job.field() + "]";
    return new JobTask(id, type, action, description, parent, headers, job.counters());
  }

  @Override
  public void writeTo(StreamOutput out) {
    TransportAction.localOnly();
  }
}
