package org.freshet.elasticsearch.router.write;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import org.elasticsearch.action.bulk.IncrementalBulkService;
import org.elasticsearch.index.Index;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.tasks.TaskId;
import org.elasticsearch.tasks.TaskManager;

/**
 * Keeps the {@link Failures} of each bulk request from one of its chunks to the next. Elasticsearch
 * does so by the shard of each item's id, which is not the one that failed.
 */
final class BulkFailures {
  private final TaskManager tasks;

  /** By the task that the chunks share, and for as long as that lives. */
  private final Map<Task, Map<Index, Failures>> known = new WeakHashMap<>();

  BulkFailures(TaskManager tasks) {
    this.tasks = tasks;
  }

  /** Those of the request that the task of a chunk belongs to. */
  synchronized Failures of(TaskId chunk, Index index) {
    // A reindex is a parent of bulk requests too, but sends again what has failed.
    return local(chunk)
        .flatMap(task -> local(task.getParentTaskId()))
        .filter(parent -> parent.getAction().equals(IncrementalBulkService.BULK_SESSION_ACTION))
        .map(request -> known.computeIfAbsent(request, _ -> new HashMap<>()))
        .map(byIndex -> byIndex.computeIfAbsent(index, _ -> new Failures()))
        .orElseGet(Failures::new);
  }

  private Optional<Task> local(TaskId id) {
    return id.getNodeId().equals(tasks.getNodeId())
        ? Optional.ofNullable(tasks.getTask(id.getId()))
        : Optional.empty();
  }
}
