package org.freshet.elasticsearch.pairs;

import org.elasticsearch.action.ActionType;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.JobResponse;
import org.freshet.elasticsearch.common.job.RestJobAction;
import org.freshet.elasticsearch.common.job.TransportJobAction;
import org.freshet.elasticsearch.pairs.coordinator.GroupJob;
import org.freshet.elasticsearch.pairs.coordinator.JoinJob;

/** What a node registers for joins and groupings. */
@Internal
public final class PairsRoutes {
  private static final ActionType<JobResponse> JOIN_TYPE = TransportJobAction.reading("join");
  private static final ActionType<JobResponse> GROUP_TYPE = TransportJobAction.reading("group");

  /** Registers {@code join}. */
  public static final ActionHandler JOIN = new ActionHandler(JOIN_TYPE, JoinAction.class);

  /** Registers {@code group}. */
  public static final ActionHandler GROUP = new ActionHandler(GROUP_TYPE, GroupAction.class);

  private PairsRoutes() {}

  /** The route {@code _freshet/join}. */
  public static RestHandler join() {
    return new RestJobAction(
        "join", JOIN_TYPE, (body, config) -> new JoinJob(Body.of(body, config)));
  }

  /** The route {@code _freshet/group}. */
  public static RestHandler group() {
    return new RestJobAction(
        "group", GROUP_TYPE, (body, config) -> new GroupJob(Body.of(body, config)));
  }

  /** Runs joins. */
  public static final class JoinAction extends TransportJobAction {
    /** Called by the node's injector. */
    @Inject
    public JoinAction(Services node) {
      super(JOIN_TYPE, node);
    }
  }

  /** Runs groupings. */
  public static final class GroupAction extends TransportJobAction {
    /** Called by the node's injector. */
    @Inject
    public GroupAction(Services node) {
      super(GROUP_TYPE, node);
    }
  }
}
