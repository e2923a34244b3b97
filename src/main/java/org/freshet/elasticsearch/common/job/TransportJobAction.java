package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ExecutorBuilder;
import org.elasticsearch.threadpool.FixedExecutorBuilder;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.router.state.Routers;

/** Runs {@link Job}s, on threads of their own that do little but wait for searches. */
@Internal
public abstract class TransportJobAction extends TransportAction<JobRequest, JobResponse> {
  /** The name is that of a released setting. */
  private static final String THREADS = "freshet_pairs";

  /** Chosen, not fitted. A setting changes it. */
  private static final int QUEUE_SIZE = 100;

  private final Services node;

  /** What such an action needs of its node. */
  public record Services(
      ActionFilters filters,
      TransportService transport,
      NodeClient client,
      BigArrays arrays,
      Routers routers,
      WireVersions wire) {
    /** Called by the node's injector. */
    @Inject
    public Services {}
  }

  /** The injector wants a subclass for each action. */
  protected TransportJobAction(ActionType<?> type, Services node) {
    super(
        type.name(),
        node.filters,
        node.transport.getTaskManager(),
        node.transport.getThreadPool().executor(THREADS));
    this.node = node;
  }

  /** The type of an action that needs the index privilege {@code read}, as its prefix says. */
  public static ActionType<JobResponse> reading(String name) {
    return new ActionType<>("indices:data/read/freshet/" + name);
  }

  /** The thread pool. One job keeps a search thread busy for each shard. */
  public static ExecutorBuilder<?> threads(Settings settings) {
    int size = Math.max(2, EsExecutors.allocatedProcessors(settings) / 2);
    return new FixedExecutorBuilder(
        settings,
        THREADS,
        size,
        QUEUE_SIZE,
        "thread_pool." + THREADS,
        EsExecutors.TaskTrackingConfig.DO_NOT_TRACK);
  }

  @Override
  protected void doExecute(Task task, JobRequest request, ActionListener<JobResponse> listener) {
    ActionListener.completeWith(listener, () -> run((JobTask) task, request));
  }

  private JobResponse run(JobTask task, JobRequest request) throws IOException {
    if (request.job.needsCurrentNodes()) {
      node.wire.require("this request");
    }
    BigArrays arrays = node.arrays.withCircuitBreaking();
    try (Reservation answers = new Reservation(arrays, "freshet_answers")) {
      Session session =
          new Session(node.client, task, arrays, answers, node.routers, request.job.keepAlive());
      return new JobResponse(request.job.run(session, request.indices(), request.indicesOptions()));
    }
  }
}
