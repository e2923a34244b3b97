package org.freshet.elasticsearch.common.job;

import java.util.List;
import java.util.Map;
import org.elasticsearch.common.bytes.BytesArray;
import org.elasticsearch.tasks.CancellableTask;
import org.elasticsearch.tasks.RawTaskStatus;
import org.elasticsearch.tasks.TaskId;
import org.freshet.Internal;

/** A running job, whose progress shows in {@code _tasks}. */
@Internal
public final class JobTask extends CancellableTask {
  private final List<String> counters;
  private final long[] counts;
  private double done;

  /** A task whose status has a count under each name in {@code counters}. */
  public JobTask(
      long id,
      String type,
      String action,
      String description,
      TaskId parent,
      Map<String, String> headers,
      List<String> counters) {
    super(id, type, action, description, parent, headers);
    this.counters = counters;
    this.counts = new long[counters.size()];
  }

  /** Adds to each counter. {@code done} is the share of the whole work that is now behind it. */
  public synchronized void advance(double done, long... more) {
    assert more.length == counts.length : counters;
    this.done = done;
    for (int i = 0; i < counts.length; i++) {
      counts[i] += more[i];
    }
  }

  @Override
  public synchronized Status getStatus() {
    StringBuilder json = new StringBuilder("{\"percent\":").append(Math.floor(done * 1000) / 10);
    for (int i = 0; i < counts.length; i++) {
      json.append(",\"").append(counters.get(i)).append("\":").append(counts[i]);
    }
    return new RawTaskStatus(new BytesArray(json.append('}').toString()));
  }
}
