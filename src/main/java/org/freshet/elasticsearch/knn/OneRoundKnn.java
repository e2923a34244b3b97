package org.freshet.elasticsearch.knn;

import java.util.List;
import java.util.stream.Stream;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.search.SearchPhaseExecutionException;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.TransportSearchAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.project.ProjectResolver;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.index.IndexService;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.ExistsQueryBuilder;
import org.elasticsearch.index.query.IdsQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.RangeQueryBuilder;
import org.elasticsearch.index.query.TermQueryBuilder;
import org.elasticsearch.index.query.TermsQueryBuilder;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.plugins.Plugin.PluginServices;
import org.elasticsearch.rest.RestStatus;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.builder.SubSearchSourceBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.tasks.Task;
import org.freshet.elasticsearch.mapper.Serving;

/**
 * Sends a lone {@code knn} option on an index of one shard as the stock {@code knn} query.
 *
 * <p>The option takes three rounds: each shard's nearest, the best k of those, and the fetch. With
 * one shard the query finds the same hits in one. A request whose reply could tell the two apart is
 * left alone.
 */
final class OneRoundKnn implements MappedActionFilter {
  private final ClusterService cluster;
  private final ProjectResolver projects;
  private final IndicesService indices;

  /** Made once for a node. */
  OneRoundKnn(PluginServices services) {
    this.cluster = services.clusterService();
    this.projects = services.projectResolver();
    this.indices = services.indicesService();
  }

  @Override
  public String actionName() {
    return TransportSearchAction.NAME;
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    if (request instanceof SearchRequest search && isLoneKnn(search) && isOnOneShard(search)) {
      SearchSourceBuilder source = search.source();
      QueryBuilder query = source.knnSearch().getFirst().toQueryBuilder();
      search.source(
          source
              .shallowCopy()
              .knnSearch(List.of())
              .subSearches(List.of(new SubSearchSourceBuilder(query))));
      chain.proceed(
          task, action, request, listener.delegateResponse((to, e) -> to.onFailure(asOption(e))));
    } else {
      chain.proceed(task, action, request, listener);
    }
  }

  /** Whether the request is one {@code knn} option, and asks for its hits and nothing else. */
  static boolean isLoneKnn(SearchRequest request) {
    SearchSourceBuilder source = request.source();
    if (source == null || source.knnSearch().size() != 1) {
      return false;
    }
    KnnSearchBuilder knn = source.knnSearch().getFirst();
    boolean alone =
        source.subSearches().isEmpty()
            && source.retriever() == null
            && source.rankBuilder() == null
            && source.aggregations() == null
            && source.suggest() == null;
    boolean showsRounds =
        source.profile() || Boolean.TRUE.equals(source.explain()) || source.timeout() != null;
    // The option never enters the request cache, and the query would.
    boolean cacheable = source.size() == 0 || Boolean.TRUE.equals(request.requestCache());
    return alone
        && !showsRounds
        && !cacheable
        && request.scroll() == null
        && source.pointInTimeBuilder() == null
        && knn.getQueryVectorBuilder() == null
        && knn.innerHit() == null
        && knn.boost() > 0
        && knn.getFilterQueries().stream().allMatch(OneRoundKnn::isPlain);
  }

  /** Whether a filter is known to hold no name: only the query reports those as matched. */
  private static boolean isPlain(QueryBuilder filter) {
    return filter.queryName() == null
        && switch (filter) {
          case TermQueryBuilder _,
              TermsQueryBuilder _,
              RangeQueryBuilder _,
              IdsQueryBuilder _,
              ExistsQueryBuilder _ ->
              true;
          case BoolQueryBuilder bool ->
              Stream.of(bool.must(), bool.filter(), bool.should(), bool.mustNot())
                  .flatMap(List::stream)
                  .allMatch(OneRoundKnn::isPlain);
          default -> false;
        };
  }

  /**
   * Only an index's own name will do, since an alias may gain shards before the search resolves it.
   * And only a node that holds a copy of the shard has the mapping at hand.
   */
  private boolean isOnOneShard(SearchRequest request) {
    if (request.indices().length != 1) {
      return false;
    }
    IndexMetadata index = projects.getProjectMetadata(cluster.state()).index(request.indices()[0]);
    IndexService local =
        index == null || index.getNumberOfShards() != 1
            ? null
            : indices.indexService(index.getIndex());
    if (local == null || local.mapperService() == null) {
      return false;
    }
    MappingLookup mapping = local.mapperService().mappingLookup();
    String field = request.source().knnSearch().getFirst().getField();
    return Serving.isServed(mapping, local.getIndexSettings(), field)
        && mapping.nestedLookup().getNestedParent(field) == null;
  }

  /** A shard's refusal names its round, and the option's first round is {@code dfs}. */
  private static Exception asOption(Exception failure) {
    return failure instanceof SearchPhaseExecutionException refusal
            && refusal.status() == RestStatus.BAD_REQUEST
            && refusal.shardFailures().length > 0
        ? new SearchPhaseExecutionException(
            "dfs", refusal.getMessage(), refusal.getCause(), refusal.shardFailures())
        : failure;
  }
}
