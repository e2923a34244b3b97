package org.freshet.elasticsearch.knn;

import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.explain.ExplainRequest;
import org.elasticsearch.action.explain.TransportExplainAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.ProjectState;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.WrapperQueryBuilder;
import org.elasticsearch.plugins.Plugin.PluginServices;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.tasks.Task;
import org.freshet.elasticsearch.common.QueryTree;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.elasticsearch.mapper.EngineSwitch;

/**
 * Has {@code _explain} choose the nearest as a search does. That route tells a query nothing of an
 * alias's filter, and calls no listener, so {@link KnnSwap} would not see it.
 */
final class ExplainAsSearched implements MappedActionFilter {
  private final PluginServices node;
  private final WireVersions wire;

  /** Made once for a node. */
  ExplainAsSearched(PluginServices node, WireVersions wire) {
    this.wire = wire;
    this.node = node;
  }

  @Override
  public String actionName() {
    return TransportExplainAction.TYPE.name();
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    try {
      wrap((ExplainRequest) request);
    } catch (ElasticsearchException | IllegalArgumentException _) {
      // The route itself will report the name.
    }
    chain.proceed(task, action, request, listener);
  }

  private void wrap(ExplainRequest request) {
    ProjectState state = node.projectResolver().getProjectState(node.clusterService().state());
    ProjectMetadata project = state.metadata();
    IndexNameExpressionResolver names = node.indexNameExpressionResolver();
    IndexMetadata index = project.getIndexSafe(names.concreteSingleIndex(project, request));
    boolean served = EngineSwitch.ENABLED.get(index.getSettings());
    if (!wire.areCurrent()
        || request.query() instanceof ExplainedQueryBuilder
        || QueryTree.find(request.query(), query -> isNearest(query, served)).isEmpty()) {
      return;
    }
    QueryBuilder aliasFilter =
        node.indicesService()
            .buildAliasFilter(
                state,
                index.getIndex().getName(),
                names.resolveExpressionsIgnoringRemotes(project, request.index()))
            .getQueryBuilder();
    request.query(new ExplainedQueryBuilder(request.query(), aliasFilter));
  }

  /** A {@code wrapper} may hold any query. */
  private static boolean isNearest(QueryBuilder query, boolean served) {
    return query instanceof PagedQuery
        || (served
            && (query instanceof KnnVectorQueryBuilder || query instanceof WrapperQueryBuilder));
  }
}
