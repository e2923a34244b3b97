package org.freshet.elasticsearch.knn;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.elasticsearch.ExceptionsHelper;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.action.search.TransportSearchAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.ContextPreservingActionListener;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.client.internal.Client;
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
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.tasks.Task;
import org.freshet.elasticsearch.common.SearchPart;
import org.freshet.elasticsearch.mapper.Serving;

/**
 * Sends a lone {@code knn} option on an index of one shard as the stock {@code knn} query.
 *
 * <p>The option takes three rounds: each shard's nearest, the best k of those, and the fetch. With
 * one shard the query finds the same hits in one. This is done only for a request all of whose
 * parts are known to give the same reply either way.
 */
final class OneRoundKnn implements MappedActionFilter {
  private static final Set<SearchPart> SAFE =
      EnumSet.of(
          SearchPart.KNN,
          SearchPart.PAGE,
          SearchPart.FIELDS,
          SearchPart.TOTAL,
          SearchPart.MIN_SCORE,
          SearchPart.STATS);

  private static final class ThreeRounds extends SearchRequest {
    ThreeRounds(SearchRequest original) {
      super(original);
    }
  }

  private final Client client;
  private final ClusterService cluster;
  private final ProjectResolver projects;
  private final IndicesService indices;

  /** Made once for a node. */
  OneRoundKnn(PluginServices services) {
    this.client = services.client();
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
    SearchRequest search = (SearchRequest) request;
    if (search instanceof ThreeRounds
        || !search.hasKnnSearch()
        || !isOnOneShard(search)
        || !isLoneKnn(search)) {
      chain.proceed(task, action, request, listener);
      return;
    }
    SearchRequest original = new ThreeRounds(search);
    original.setParentTask(cluster.localNode().getId(), task.getId());
    SearchSourceBuilder source = search.source();
    QueryBuilder query = source.knnSearch().getFirst().toQueryBuilder();
    search.source(source.shallowCopy().knnSearch(List.of()).query(query));
    chain.proceed(task, action, request, ifRefused(original, listener));
  }

  /** A refusal names the round that it came from, so a bad request goes the long way after all. */
  @SuppressWarnings("unchecked") // The action's response is a SearchResponse.
  private <R> ActionListener<R> ifRefused(SearchRequest original, ActionListener<R> listener) {
    return ContextPreservingActionListener.wrapPreservingContext(
        listener.delegateResponse(
            (to, failure) -> {
              if (ExceptionsHelper.status(failure) == RestStatus.BAD_REQUEST) {
                client.search(original, (ActionListener<SearchResponse>) to);
              } else {
                to.onFailure(failure);
              }
            }),
        client.threadPool().getThreadContext());
  }

  /** Whether the request is one {@code knn} option, and asks for its hits and nothing else. */
  static boolean isLoneKnn(SearchRequest request) {
    SearchSourceBuilder source = request.source();
    // The option never enters the request cache, and the query would.
    boolean cacheable = source.size() == 0 || Boolean.TRUE.equals(request.requestCache());
    return source.knnSearch().size() == 1
        && !cacheable
        && isPlain(source.knnSearch().getFirst())
        && SearchPart.isPlain(request)
        && SearchPart.hasOnly(source, SAFE);
  }

  /** Whether an option can be put together again from what the query has too. */
  private static boolean isPlain(KnnSearchBuilder knn) {
    return knn.getQueryVectorBuilder() == null
        && knn.boost() > 0
        && knn.getFilterQueries().stream().allMatch(OneRoundKnn::isPlain)
        && knn.equals(
            new KnnSearchBuilder(
                    knn.getField(),
                    knn.getQueryVector(),
                    knn.k(),
                    knn.getNumCands(),
                    knn.getVisitPercentage(),
                    knn.getRescoreVectorBuilder(),
                    knn.getSimilarity())
                .addFilterQueries(knn.getFilterQueries())
                .boost(knn.boost())
                .queryName(knn.queryName()));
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
        && mapping.nestedLookup().getNestedParent(field) == null
        && FlatType.of(mapping, field) == null;
  }
}
