package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.master.AcknowledgedRequest;
import org.elasticsearch.action.support.master.AcknowledgedResponse;
import org.elasticsearch.action.support.master.AcknowledgedTransportMasterNodeAction;
import org.elasticsearch.cluster.AckedBatchedClusterStateUpdateTask;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.ClusterStateAckListener;
import org.elasticsearch.cluster.SimpleBatchedAckListenerTaskExecutor;
import org.elasticsearch.cluster.block.ClusterBlockException;
import org.elasticsearch.cluster.block.ClusterBlockLevel;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.cluster.service.MasterServiceTaskQueue;
import org.elasticsearch.common.Priority;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.core.Tuple;
import org.elasticsearch.index.Index;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.router.state.StoredRouter;

/**
 * Has the master write a {@link StoredRouter} into an index's metadata. A router is never replaced.
 * It gets its {@link StoredRouter#PLACED_BY mark} too, unless a node would not know that.
 */
@Internal
public final class InstallRouter
    extends AcknowledgedTransportMasterNodeAction<InstallRouter.Request> {
  /** Internal, so that no user can call it. Those who do call it have checked the rights. */
  static final ActionType<AcknowledgedResponse> TYPE =
      new ActionType<>("internal:freshet/router/install");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, InstallRouter.class);

  static final class Request extends AcknowledgedRequest<Request> {
    private static final TimeValue TIMEOUT = TimeValue.THIRTY_SECONDS;

    private final Index index;
    private final StoredRouter router;

    /** If so, it yields to any entry, since an index that was left without may have documents. */
    private final boolean automatic;

    Request(Index index, StoredRouter router, boolean automatic) {
      super(TIMEOUT, TIMEOUT);
      this.index = index;
      this.router = router;
      this.automatic = automatic;
    }

    Request(StreamInput in) throws IOException {
      super(in);
      this.index = new Index(in);
      this.router = new StoredRouter(in.readMap(StreamInput::readString));
      this.automatic = in.readBoolean();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      super.writeTo(out);
      index.writeTo(out);
      out.writeMap(router.entry(), StreamOutput::writeString);
      out.writeBoolean(automatic);
    }
  }

  private static final class Install extends AckedBatchedClusterStateUpdateTask {
    private final Request request;
    private final boolean mayMark;

    Install(Request request, boolean mayMark, ActionListener<AcknowledgedResponse> listener) {
      super(request.ackTimeout(), listener);
      this.request = request;
      this.mayMark = mayMark;
    }
  }

  private final MasterServiceTaskQueue<Install> queue;

  /** Called by the node's injector. */
  @Inject
  public InstallRouter(TransportService transport, ClusterService cluster, ActionFilters filters) {
    super(
        TYPE.name(),
        transport,
        cluster,
        transport.getThreadPool(),
        filters,
        Request::new,
        EsExecutors.DIRECT_EXECUTOR_SERVICE);

    // Writes wait for it.
    this.queue =
        cluster.createTaskQueue(
            "freshet-router",
            Priority.URGENT,
            new SimpleBatchedAckListenerTaskExecutor<Install>() {
              @Override
              public Tuple<ClusterState, ClusterStateAckListener> executeTask(
                  Install task, ClusterState state) {
                return Tuple.tuple(with(state, task), task);
              }
            });
  }

  /** Throws if the index has a router. */
  static void checkWithout(IndexMetadata index) {
    if (StoredRouter.in(index).filter(stored -> stored.reason().isEmpty()).isPresent()) {
      throw new IllegalArgumentException(
          "index [%s] has a router already, and keeps it for life; create another index, or roll over"
              .formatted(index.getIndex().getName()));
    }
  }

  private static ClusterState with(ClusterState state, Install task) {
    ProjectMetadata project = state.metadata().projectFor(task.request.index);
    IndexMetadata index = project.getIndexSafe(task.request.index);
    StoredRouter next = entryFor(index, task.request).orElse(null);
    if (next == null) {
      return state;
    }
    boolean marks = task.mayMark && next.reason().isEmpty() && !StoredRouter.isMarked(index);
    if (!marks && StoredRouter.in(index).equals(Optional.of(next))) {
      return state;
    }
    return ClusterState.builder(state)
        .putProjectMetadata(
            ProjectMetadata.builder(project)
                .put(marks ? next.addWithMarkTo(index) : next.addTo(index)))
        .build();
  }

  /** Absent if the request comes too late. It is sent again if the master fails. */
  private static Optional<StoredRouter> entryFor(IndexMetadata index, Request request) {
    Optional<StoredRouter> present = StoredRouter.in(index);
    if (request.router.endsAHold()) {
      return present.flatMap(request.router::after);
    } else if (present.isPresent() && request.automatic) {
      return present;
    }
    checkWithout(index);
    return Optional.of(request.router);
  }

  @Override
  protected void masterOperation(
      Task task,
      Request request,
      ClusterState state,
      ActionListener<AcknowledgedResponse> listener) {
    // A node cannot open an index with a setting that it does not know.
    boolean mayMark = state.nodes().stream().noneMatch(WireVersions::isOlder);
    queue.submitTask(
        "router of " + request.index,
        new Install(request, mayMark, listener),
        request.masterNodeTimeout());
  }

  @Override
  protected ClusterBlockException checkBlock(Request request, ClusterState state) {
    return state.blocks().globalBlockedException(ClusterBlockLevel.METADATA_WRITE);
  }
}
