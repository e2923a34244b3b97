package org.freshet.elasticsearch.stages;

import java.io.IOException;
import org.elasticsearch.action.ActionType;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.routing.RoutingTable;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.injection.guice.Inject;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;

/** Asks every copy of the shards, open or closed, what a conversion needs to know. */
@Internal
public final class TransportCopiesAction extends ShardReportAction<CopiesResponse, ShardCopy> {
  /** The prefix puts it under the index privilege {@code manage}. */
  private static final ActionType<CopiesResponse> TYPE =
      new ActionType<>("indices:admin/freshet/copies");

  /** Registers the action. */
  public static final ActionHandler HANDLER = new ActionHandler(TYPE, TransportCopiesAction.class);

  /** Called by the node's injector. */
  @Inject
  public TransportCopiesAction(Services node) {
    super(TYPE, ShardCopy::read, node);
  }

  /** Its route. */
  public static RestHandler route() {
    return new RestReportAction("copies", TYPE, IndicesOptions.strictExpandOpen(), "/{index}");
  }

  @Override
  ShardCopy report(IndexShard shard) throws IOException {
    RoutingTable routing = node.cluster().state().routingTable(node.projects().getProjectId());
    return ShardCopy.of(shard, routing.shardRoutingTable(shard.shardId()));
  }

  @Override
  protected ResponseFactory<CopiesResponse, ShardCopy> getResponseFactory(
      StagesRequest request, ClusterState state) {
    return CopiesResponse::new;
  }
}
