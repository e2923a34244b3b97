package org.freshet.elasticsearch.router.train;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.rest.RestHandler;
import org.elasticsearch.rest.RestRequest;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.JobResponse;
import org.freshet.elasticsearch.common.job.RestJobAction;
import org.freshet.elasticsearch.common.job.Steps;
import org.freshet.elasticsearch.common.job.TransportJobAction;

/** What a node registers for {@code _freshet/router}, and for training. */
@Internal
public final class RouterRoutes {
  /** It needs the index privilege {@code manage}, as its prefix says. */
  private static final ActionType<JobResponse> PUT =
      new ActionType<>("indices:admin/freshet/router/put");

  /** It needs {@code monitor}. */
  private static final ActionType<JobResponse> GET =
      new ActionType<>("indices:monitor/freshet/router");

  /** Registers the actions. */
  public static final List<ActionHandler> ACTIONS =
      List.of(new ActionHandler(PUT, PutAction.class), new ActionHandler(GET, GetAction.class));

  /** What runs on the shards of a sample. */
  public static final Steps STEPS = new Steps(Map.of(Slice.NAME, Slice::new));

  private RouterRoutes() {}

  /** Both methods of the route. {@code node} is not asked before the first request. */
  public static List<RestHandler> routes(Supplier<Plugin.PluginServices> node) {
    return List.of(
        new RestJobAction(
            "put_router",
            RestRequest.Method.PUT,
            "router",
            PUT,
            (body, config) ->
                new TrainJob(
                    TrainRequest.parse(body, config),
                    node.get().indicesService(),
                    node.get().indexNameExpressionResolver())),
        new RestJobAction(
            "get_router",
            RestRequest.Method.GET,
            "router",
            GET,
            (_, _) -> new ShowJob(node.get().indexNameExpressionResolver())));
  }

  /** Trains routers. */
  public static final class PutAction extends TransportJobAction {
    /** Called by the node's injector. */
    @Inject
    public PutAction(Services node) {
      super(PUT, node);
    }
  }

  /** Shows them. */
  public static final class GetAction extends TransportJobAction {
    /** Called by the node's injector. */
    @Inject
    public GetAction(Services node) {
      super(GET, node);
    }
  }
}
