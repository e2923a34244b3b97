package org.freshet.elasticsearch.recall;

import java.util.Map;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.JobResponse;
import org.freshet.elasticsearch.common.job.RestJobAction;
import org.freshet.elasticsearch.common.job.Steps;
import org.freshet.elasticsearch.common.job.TransportJobAction;

/** What a node registers for measurements of recall. */
@Internal
public final class RecallRoute {
  private static final ActionType<JobResponse> TYPE = TransportJobAction.reading("recall");

  /** Registers the action. */
  public static final ActionHandler ACTION = new ActionHandler(TYPE, RecallAction.class);

  /** What runs on the shards. */
  public static final Steps STEPS =
      new Steps(
          Map.of(
              InspectField.NAME, InspectField::new,
              DrawSample.NAME, DrawSample::new,
              CompareAll.NAME, CompareAll::new));

  private RecallRoute() {}

  /** The route {@code _freshet/recall}. */
  public static RestHandler route() {
    return new RestJobAction(
        "recall", TYPE, (body, config) -> new RecallJob(RecallRequest.parse(body, config)));
  }

  /** Runs measurements. */
  public static final class RecallAction extends TransportJobAction {
    /** Called by the node's injector. */
    @Inject
    public RecallAction(Services node) {
      super(TYPE, node);
    }
  }
}
