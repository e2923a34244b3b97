package org.freshet.elasticsearch.router;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.common.settings.Setting;
import org.elasticsearch.common.util.CollectionUtils;
import org.elasticsearch.index.IndexSettingProvider;
import org.elasticsearch.plugins.ActionPlugin.ActionHandler;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.plugins.SearchPlugin.QuerySpec;
import org.elasticsearch.rest.RestHandler;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Steps;
import org.freshet.elasticsearch.router.read.RoutedGets;
import org.freshet.elasticsearch.router.read.RoutedSearches;
import org.freshet.elasticsearch.router.state.LeafConcealer;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.state.ShardsQueryBuilder;
import org.freshet.elasticsearch.router.state.StoredRouter;
import org.freshet.elasticsearch.router.train.DrawSlice;
import org.freshet.elasticsearch.router.train.InstallRouter;
import org.freshet.elasticsearch.router.train.RouterRoutes;
import org.freshet.elasticsearch.router.train.SplitGuard;
import org.freshet.elasticsearch.router.train.Succession;
import org.freshet.elasticsearch.router.write.BulkOrder;
import org.freshet.elasticsearch.router.write.FindIds;
import org.freshet.elasticsearch.router.write.IdHolds;
import org.freshet.elasticsearch.router.write.ReserveIds;
import org.freshet.elasticsearch.router.write.RoutedWrites;
import org.freshet.elasticsearch.router.write.UpdateGuard;
import org.freshet.elasticsearch.router.write.WriteIds;

/** All that routing by vector registers with a node. */
@Internal
public record Routing(Routers routers, IdHolds holds, List<MappedActionFilter> filters) {
  /** Makes them, and has them follow the cluster state. */
  public static Routing start(Plugin.PluginServices node) {
    Client client = node.client();
    ClusterService cluster = node.clusterService();
    IndexNameExpressionResolver names = node.indexNameExpressionResolver();
    Routers routers = new Routers(cluster, node.projectResolver());
    cluster.addListener(routers);
    cluster.addListener(new Succession(client, node.indicesService(), routers));
    List<MappedActionFilter> filters =
        new ArrayList<>(new RoutedGets(client, names, routers).filters());
    filters.add(new BulkOrder(names, routers));
    filters.add(new RoutedWrites(client, cluster, routers, node.taskManager()));
    filters.add(new RoutedSearches(client, cluster, names, routers));
    filters.add(new UpdateGuard(names, routers));
    filters.add(new SplitGuard(routers));
    filters.add(new LeafConcealer());
    return new Routing(routers, new IdHolds(node.threadPool()), filters);
  }

  /** What the constructors of the actions may ask for. */
  public List<Object> components() {
    return List.of(routers, holds);
  }

  /** The actions between nodes. */
  public static List<ActionHandler> actions() {
    return CollectionUtils.concatLists(
        RouterRoutes.ACTIONS,
        List.of(
            ReserveIds.HANDLER,
            FindIds.HANDLER,
            WriteIds.HANDLER,
            InstallRouter.HANDLER,
            DrawSlice.HANDLER));
  }

  /** The REST routes. {@code node} is not asked before the first request. */
  public static List<RestHandler> routes(Supplier<Plugin.PluginServices> node) {
    return RouterRoutes.routes(node);
  }

  /** What jobs run on shards. */
  public static Steps steps() {
    return RouterRoutes.STEPS;
  }

  /** The queries that nodes send each other. */
  public static List<QuerySpec<?>> queries() {
    return List.of(ShardsQueryBuilder.spec());
  }

  /** The settings. */
  public static List<Setting<?>> settings() {
    return List.of(StoredRouter.FIELD, StoredRouter.PLACED_BY);
  }

  /** What adds to or checks the settings of a new index. */
  public static List<IndexSettingProvider> settingProviders() {
    return List.of();
  }
}
