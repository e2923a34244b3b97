package org.freshet.elasticsearch.knn;

import java.util.List;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.index.shard.SearchOperationListener;
import org.elasticsearch.plugins.Plugin;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.WireVersions;

/**
 * Where this package joins a node's searches.
 *
 * @param filters see each request of their action, after those of the router
 * @param listeners see the shard searches of each index that has Freshet's engine
 */
@Internal
public record KnnHooks(List<MappedActionFilter> filters, List<SearchOperationListener> listeners) {
  /** Makes them, once for a node. */
  public static KnnHooks start(Plugin.PluginServices node, WireVersions wire) {
    return new KnnHooks(
        List.of(new DefaultK(node), new OneRoundKnn(node), new ExplainAsSearched(node, wire)),
        List.of(new KnnSwap()));
  }
}
