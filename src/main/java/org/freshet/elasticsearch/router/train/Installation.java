package org.freshet.elasticsearch.router.train;

import org.elasticsearch.ElasticsearchStatusException;
import org.elasticsearch.action.admin.cluster.node.tasks.list.ListTasksRequest;
import org.elasticsearch.action.admin.cluster.node.tasks.list.ListTasksResponse;
import org.elasticsearch.action.admin.cluster.node.tasks.list.TransportListTasksAction;
import org.elasticsearch.action.bulk.TransportShardBulkAction;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.rest.RestStatus;
import org.freshet.elasticsearch.router.state.StoredRouter;

/**
 * Gives a router to an index that takes writes, unless one of them could be placed without it.
 *
 * <p>First all nodes are made to hold new writes back. One that began before that is then either
 * among the nodes' tasks or, if not, in the shards' statistics.
 */
record Installation(Target target) {
  /** Throws, and lets the writes go on as before, unless the index gets the router. */
  void store(StoredRouter router) {
    StoredRouter hold = StoredRouter.hold();
    try {
      if (!install(hold)) {
        throw unsure("not every node has taken the request");
      }
      checkNoWriteIsUnderWay();
      checkEmpty();
    } catch (RuntimeException e) {
      install(StoredRouter.none("it was refused: " + e.getMessage()).ending(hold));
      throw e;
    }
    install(router.ending(hold));
    IndexMetadata now =
        target.session().routers().project().getIndexSafe(target.index().getIndex());
    if (StoredRouter.in(now).filter(router::equals).isEmpty()) {
      throw new ElasticsearchStatusException(
          "cannot tell whether [{}] has got the router, as the cluster is slow or another request came"
              + " between; see [GET _freshet/router], and try again if it has none",
          RestStatus.SERVICE_UNAVAILABLE,
          target.name());
    }
  }

  /** Throws unless no shard has taken a write. */
  void checkEmpty() {
    Primaries primaries = target.primaries();
    if (primaries.documents().size() < target.index().getNumberOfShards()) {
      throw unsure("not all of its primary shards answer");
    } else if (primaries.areWritten()) {
      throw written();
    }
  }

  private void checkNoWriteIsUnderWay() {
    Client client = target.session().client();
    ListTasksRequest request = new ListTasksRequest().setDetailed(true);
    request.setActions(TransportShardBulkAction.ACTION_NAME + "*");
    ListTasksResponse writes;
    try (var _ = client.threadPool().getThreadContext().newEmptySystemContext()) {
      writes = client.execute(TransportListTasksAction.TYPE, request).actionGet();
    }
    String shards = "index[" + target.name() + "][";
    if (writes.getTasks().stream().anyMatch(task -> task.description().contains(shards))) {
      throw written();
    } else if (!writes.getNodeFailures().isEmpty() || !writes.getTaskFailures().isEmpty()) {
      throw unsure("not all nodes answer");
    }
  }

  /** Whether every node has heard of it. */
  private boolean install(StoredRouter entry) {
    InstallRouter.Request request =
        new InstallRouter.Request(target.index().getIndex(), entry, false);
    return target
        .session()
        .client()
        .execute(InstallRouter.TYPE, request)
        .actionGet()
        .isAcknowledged();
  }

  private IllegalArgumentException written() {
    return new IllegalArgumentException(
        ("a router needs an empty index, but [%s] has been written to; create another index, give it a"
                + " router with this one as the [sample], and reindex into it or roll over to it")
            .formatted(target.name()));
  }

  private ElasticsearchStatusException unsure(String why) {
    return new ElasticsearchStatusException(
        "cannot tell whether [{}] is empty, as {}; try again once the cluster is healthy",
        RestStatus.SERVICE_UNAVAILABLE,
        target.name(),
        why);
  }
}
