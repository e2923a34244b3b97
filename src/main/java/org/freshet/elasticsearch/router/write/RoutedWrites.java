package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionRunnable;
import org.elasticsearch.action.UnavailableShardsException;
import org.elasticsearch.action.bulk.BulkItemResponse;
import org.elasticsearch.action.bulk.BulkShardRequest;
import org.elasticsearch.action.bulk.BulkShardResponse;
import org.elasticsearch.action.bulk.TransportShardBulkAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.action.support.replication.ReplicationResponse;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.ClusterStateObserver;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.UUIDs;
import org.elasticsearch.common.util.concurrent.AbstractRunnable;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.Index;
import org.elasticsearch.node.NodeClosedException;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.tasks.TaskId;
import org.elasticsearch.tasks.TaskManager;
import org.elasticsearch.threadpool.ThreadPool;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.StoredRouter;

/**
 * Regroups the shard requests of a bulk request by vector.
 *
 * <p>It works on these, and not on the bulk request itself, because by now pipelines have run, ids
 * are generated, and aliases and data streams are resolved. Those of one bulk request arrive one
 * right after another, and are regrouped together, so that a shard still gets one request.
 */
@Internal
public final class RoutedWrites implements MappedActionFilter {
  private static final Logger LOGGER = LogManager.getLogger(RoutedWrites.class);

  private record Origin(TaskId bulk, Index index) {}

  private record Arrival(BulkShardRequest request, ActionListener<BulkShardResponse> listener) {}

  private final Client client;
  private final ClusterService cluster;
  private final Routers routers;
  private final BulkFailures failures;
  private final Executor executor;

  /** What has arrived for a regrouping that is under way. Guarded by itself. */
  private final Map<Origin, List<Arrival>> arrived = new HashMap<>();

  /** The requests that this has made, which come by here too. */
  private final Set<BulkShardRequest> regrouped =
      Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

  /** Made once for a node. */
  public RoutedWrites(Client client, ClusterService cluster, Routers routers, TaskManager tasks) {
    this.failures = new BulkFailures(tasks);
    this.client = client;
    this.cluster = cluster;
    this.routers = routers;
    this.executor = client.threadPool().executor(ThreadPool.Names.WRITE_COORDINATION);
  }

  @Override
  public String actionName() {
    return TransportShardBulkAction.ACTION_NAME;
  }

  @Override
  @SuppressWarnings("unchecked") // The action's response is a BulkShardResponse.
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    BulkShardRequest bulk = (BulkShardRequest) request;
    IndexMetadata index = routers.project().index(bulk.shardId().getIndex());
    if (index != null && StoredRouter.isAwaitedBy(index)) {
      awaitRouter(
          bulk,
          listener.delegateFailureAndWrap((to, _) -> apply(task, action, request, to, chain)));
    } else if (index == null || routers.of(index).isEmpty() || regrouped.contains(bulk)) {
      chain.proceed(task, action, request, listener);
    } else if (bulk.getBulkShardBatch() != null) {
      // A batch holds the sources of one shard's items, and cannot be divided.
      listener.onFailure(
          Write.refusal(
              bulk.index(),
              routers.of(index).orElseThrow(),
              "it cannot take batches. Turn [indices.batch_indexing] off"));
    } else {
      arrive(
          index,
          new Arrival(
              bulk, ActionListener.notifyOnce((ActionListener<BulkShardResponse>) listener)));
    }
  }

  private void awaitRouter(BulkShardRequest bulk, ActionListener<Void> listener) {
    Index index = bulk.shardId().getIndex();
    ClusterStateObserver.waitForState(
        cluster,
        client.threadPool().getThreadContext(),
        new ClusterStateObserver.Listener() {
          @Override
          public void onNewClusterState(ClusterState state) {
            executor.execute(ActionRunnable.run(listener, () -> {}));
          }

          @Override
          public void onClusterServiceClose() {
            listener.onFailure(new NodeClosedException(cluster.localNode()));
          }

          @Override
          public void onTimeout(TimeValue timeout) {
            listener.onFailure(
                new UnavailableShardsException(
                    bulk.shardId(),
                    "the index is still waiting for its router after [{}]; try again",
                    timeout));
          }
        },
        state -> state.metadata().findIndex(index).filter(StoredRouter::isAwaitedBy).isEmpty(),
        bulk.timeout(),
        LOGGER);
  }

  private void arrive(IndexMetadata index, Arrival arrival) {
    TaskId bulk = arrival.request.getParentTask();
    // Requests without a common parent may be those of different users.
    Origin origin =
        new Origin(bulk.isSet() ? bulk : new TaskId(UUIDs.randomBase64UUID(), 0), index.getIndex());
    synchronized (arrived) {
      List<Arrival> waiting = arrived.get(origin);
      if (waiting != null) {
        waiting.add(arrival);
        return;
      }
      arrived.put(origin, new ArrayList<>(List.of(arrival)));
    }
    executor.execute(new Regrouping(origin, index));
  }

  /** Reads vectors, which takes a while, for as long as requests of one origin keep arriving. */
  private final class Regrouping extends AbstractRunnable {
    private final Origin origin;
    private final IndexMetadata index;
    private final List<Arrival> taken = new ArrayList<>();
    private boolean open = true;

    Regrouping(Origin origin, IndexMetadata index) {
      this.origin = origin;
      this.index = index;
    }

    /** Whether there was more to take. Once there is not, a new regrouping takes what comes. */
    private boolean takeMore() {
      synchronized (arrived) {
        if (open && !taken.addAll(arrived.put(origin, new ArrayList<>()))) {
          arrived.remove(origin);
          open = false;
        }
        return open;
      }
    }

    @Override
    protected void doRun() {
      IndexRouter router = routers.of(index).orElseThrow();
      List<List<Write>> writes = new ArrayList<>();
      while (writes.size() < taken.size() || takeMore()) {
        BulkShardRequest next = taken.get(writes.size()).request;
        writes.add(
            Arrays.stream(next.items())
                .map(item -> new Write(item, next.shardId(), router))
                .toList());
      }
      BulkShardRequest model = taken.getFirst().request;
      List<Write> accepted =
          writes.stream()
              .flatMap(List::stream)
              .filter(write -> write.response == null)
              .sorted(Comparator.comparingInt(write -> write.item.id()))
              .toList();
      String[] names =
          accepted.stream().map(write -> write.item.index()).distinct().toArray(String[]::new);
      new Dispatch(
              new NodeShards(client, index, names, model, RoutedWrites.this::send),
              failures.of(origin.bulk, origin.index),
              client.threadPool(),
              model.timeout())
          .run(
              accepted,
              () -> {
                for (int i = 0; i < taken.size(); i++) {
                  taken.get(i).listener.onResponse(response(taken.get(i).request, writes.get(i)));
                }
              });
    }

    @Override
    public void onFailure(Exception e) {
      while (takeMore()) {
        // Those that still arrive fail with the rest.
      }
      failures.of(origin.bulk, origin.index).add(e);
      taken.forEach(arrival -> arrival.listener.onFailure(e));
    }
  }

  private void send(BulkShardRequest request, ActionListener<BulkShardResponse> listener) {
    regrouped.add(request);
    client.execute(
        TransportShardBulkAction.TYPE,
        request,
        ActionListener.runBefore(listener, () -> regrouped.remove(request)));
  }

  /** A response has one count of copies for all its items, so it shows the worst. */
  private static BulkShardResponse response(BulkShardRequest request, List<Write> writes) {
    BulkShardResponse response =
        new BulkShardResponse(
            request.shardId(), writes.stream().map(Write::finish).toArray(BulkItemResponse[]::new));
    response.setShardInfo(
        writes.stream()
            .map(write -> write.copies)
            .filter(Objects::nonNull)
            .min(Comparator.comparingInt(ReplicationResponse.ShardInfo::getSuccessful))
            .orElse(ReplicationResponse.ShardInfo.EMPTY));
    return response;
  }
}
