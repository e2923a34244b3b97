package org.freshet.elasticsearch.stages;

import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;

/** Sums up the statistics of all copies of the shards. */
@Internal
public final class TransportStatsAction
    extends ShardReportAction<StatsResponse, StatsResponse.Entry> {
  /** The prefix puts it under the index privilege {@code monitor}. */
  private static final ActionType<StatsResponse> TYPE =
      new ActionType<>("indices:monitor/freshet/stats");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportStatsAction.class);

  /** Called by the node's injector. */
  @Inject
  public TransportStatsAction(Services node) {
    super(TYPE, StatsResponse.Entry::new, node);
  }

  /** Its route. */
  public static RestHandler route() {
    return new RestReportAction(
        "stats", TYPE, IndicesOptions.strictExpandOpenAndForbidClosed(), "", "/{index}");
  }

  @Override
  StatsResponse.Entry report(IndexShard shard) {
    return new StatsResponse.Entry(shard.shardId().getIndexName(), Statistics.of(shard));
  }

  @Override
  protected ResponseFactory<StatsResponse, StatsResponse.Entry> getResponseFactory(
      StagesRequest request, ClusterState state) {
    return StatsResponse::new;
  }
}
