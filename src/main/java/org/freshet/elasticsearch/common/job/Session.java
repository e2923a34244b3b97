package org.freshet.elasticsearch.common.job;

import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.tasks.TaskId;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.Routers;

/**
 * What one request runs with.
 *
 * @param client acts with the rights of the thread's context, which are the caller's
 * @param arrays count against the request circuit breaker
 * @param answers counts the shards' answers to the latest step
 */
@Internal
public record Session(
    NodeClient client,
    JobTask task,
    BigArrays arrays,
    Reservation answers,
    Routers routers,
    TimeValue keepAlive) {
  TaskId taskId() {
    return new TaskId(client.getLocalNodeId(), task.getId());
  }
}
