package org.freshet.elasticsearch.router;

import java.util.ArrayList;
import java.util.List;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.plugins.Plugin;
import org.freshet.Internal;
import org.freshet.elasticsearch.router.read.RoutedGets;
import org.freshet.elasticsearch.router.read.RoutedSearches;
import org.freshet.elasticsearch.router.state.LeafConcealer;
import org.freshet.elasticsearch.router.state.Routers;
import org.freshet.elasticsearch.router.train.SplitGuard;
import org.freshet.elasticsearch.router.train.Succession;
import org.freshet.elasticsearch.router.write.BulkOrder;
import org.freshet.elasticsearch.router.write.RoutedWrites;
import org.freshet.elasticsearch.router.write.UpdateGuard;

/** The parts of routing by vector that live as long as a node. */
@Internal
public record Routing(Routers routers, List<MappedActionFilter> filters) {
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
    filters.add(new RoutedWrites(client, cluster, routers));
    filters.add(new RoutedSearches(client, cluster, names, routers));
    filters.add(new UpdateGuard(names, routers));
    filters.add(new SplitGuard(routers));
    filters.add(new LeafConcealer());
    return new Routing(routers, filters);
  }
}
