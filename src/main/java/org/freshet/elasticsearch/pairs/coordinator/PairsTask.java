package org.freshet.elasticsearch.pairs.coordinator;

import java.util.Map;
import org.elasticsearch.common.bytes.BytesArray;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.RawTaskStatus;
import org.elasticsearch.tasks.TaskId;
import org.freshet.Internal;

/** A running join or grouping, whose progress shows in {@code _tasks}. One thread updates it. */
@Internal
public final class PairsTask extends CancellableTask {
  private record Progress(double done, long documents, long pairs) {}

  private volatile Progress progress = new Progress(0, 0, 0);

  public PairsTask(
      long id,
      String type,
      String action,
      String description,
      TaskId parent,
      Map<String, String> headers) {
    super(id, type, action, description, parent, headers);
  }

  /** Counts more documents and pairs. {@code done} is the share of the left side that is passed. */
  void advance(double done, long documents, long pairs) {
    progress = new Progress(done, progress.documents + documents, progress.pairs + pairs);
  }

  @Override
  public Status getStatus() {
    Progress now = progress;
    String json =
        "{\"percent\":%s,\"documents\":%s,\"pairs\":%s}"
            .formatted(Math.floor(now.done * 1000) / 10, now.documents, now.pairs);
    return new RawTaskStatus(new BytesArray(json));
  }
}
