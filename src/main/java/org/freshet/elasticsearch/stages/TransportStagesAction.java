package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;

/** Gathers the stages of the primary shards. */
@Internal
public final class TransportStagesAction extends ShardReportAction<StagesResponse, ShardStages> {
  /** The prefix puts it under the index privilege {@code monitor}. */
  private static final ActionType<StagesResponse> TYPE =
      new ActionType<>("indices:monitor/freshet/stages");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportStagesAction.class);

  /** Called by the node's injector. */
  @Inject
  public TransportStagesAction(Services node) {
    super(TYPE, ShardStages::read, node);
  }

  /** Its route. */
  public static RestHandler route() {
    return new RestReportAction(
        "stages", TYPE, IndicesOptions.strictExpandOpenAndForbidClosed(), "/{index}");
  }

  @Override
  boolean asks(ShardRouting copy) {
    return copy.primary();
  }

  @Override
  ShardStages report(IndexShard shard) throws IOException {
    return ShardStages.of(shard);
  }

  @Override
  protected ResponseFactory<StagesResponse, ShardStages> getResponseFactory(
      StagesRequest request, ClusterState state) {
    return StagesResponse::new;
  }
}
