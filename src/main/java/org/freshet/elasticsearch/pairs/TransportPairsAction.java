package org.freshet.elasticsearch.pairs;

import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.ActionFilters;
import org.elasticsearch.action.support.TransportAction;
import org.elasticsearch.client.internal.node.NodeClient;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.common.util.concurrent.EsExecutors;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ExecutorBuilder;
import org.elasticsearch.threadpool.FixedExecutorBuilder;
import org.elasticsearch.transport.TransportService;
import org.freshet.Internal;
import org.freshet.elasticsearch.pairs.coordinator.Job;
import org.freshet.elasticsearch.pairs.coordinator.PairsTask;
import org.freshet.elasticsearch.pairs.coordinator.Session;

/** Runs {@link Job}s, on threads of their own that do little but wait for searches. */
@Internal
public abstract class TransportPairsAction extends TransportAction<PairsRequest, PairsResponse> {
  // The prefix puts them under the index privilege "read".
  static final ActionType<PairsResponse> JOIN_TYPE =
      new ActionType<>("indices:data/read/freshet/join");
  static final ActionType<PairsResponse> GROUP_TYPE =
      new ActionType<>("indices:data/read/freshet/group");

  /** Registers {@code join}. */
  public static final ActionHandler JOIN = new ActionHandler(JOIN_TYPE, JoinAction.class);

  /** Registers {@code group}. */
  public static final ActionHandler GROUP = new ActionHandler(GROUP_TYPE, GroupAction.class);

  private static final String THREADS = "freshet_pairs";

  /** Chosen, not fitted. A setting changes it. */
  private static final int QUEUE_SIZE = 100;

  private final NodeClient client;
  private final BigArrays arrays;

  private TransportPairsAction(
      ActionType<?> type,
      ActionFilters filters,
      TransportService transport,
      NodeClient client,
      BigArrays arrays) {
    super(
        type.name(),
        filters,
        transport.getTaskManager(),
        transport.getThreadPool().executor(THREADS));
    this.client = client;
    this.arrays = arrays.withCircuitBreaking();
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
  protected void doExecute(
      Task task, PairsRequest request, ActionListener<PairsResponse> listener) {
    Session session = new Session(client, (PairsTask) task, arrays, request.job.keepAlive());
    ActionListener.completeWith(
        listener,
        () ->
            new PairsResponse(
                request.job.run(session, request.indices(), request.indicesOptions())));
  }

  /** The injector wants a class for each action. */
  public static final class JoinAction extends TransportPairsAction {
    /** Called by the node's injector. */
    @Inject
    public JoinAction(
        ActionFilters filters, TransportService transport, NodeClient client, BigArrays arrays) {
      super(JOIN_TYPE, filters, transport, client, arrays);
    }
  }

  /** See {@link JoinAction}. */
  public static final class GroupAction extends TransportPairsAction {
    /** Called by the node's injector. */
    @Inject
    public GroupAction(
        ActionFilters filters, TransportService transport, NodeClient client, BigArrays arrays) {
      super(GROUP_TYPE, filters, transport, client, arrays);
    }
  }
}
