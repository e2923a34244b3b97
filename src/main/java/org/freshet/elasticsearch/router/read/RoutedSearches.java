package org.freshet.elasticsearch.router.read;

import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.elasticsearch.ElasticsearchException;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.ActionRunnable;
import org.elasticsearch.action.search.SearchContextId;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.action.search.SearchType;
import org.elasticsearch.action.search.TransportSearchAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.ContextPreservingActionListener;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.client.internal.Client;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.IndexNameExpressionResolver;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.cluster.routing.Preference;
import org.elasticsearch.cluster.service.ClusterService;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.search.builder.PointInTimeBuilder;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.builder.SubSearchSourceBuilder;
import org.elasticsearch.search.fetch.StoredFieldsContext;
import org.elasticsearch.search.retriever.KnnRetrieverBuilder;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.threadpool.ThreadPool;
import org.elasticsearch.transport.RemoteClusterAware;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.SearchPart;
import org.freshet.elasticsearch.common.job.JobSearch;
import org.freshet.elasticsearch.router.state.Routers;

/**
 * Keeps a vector search from the shards that it does not need.
 *
 * <p>A range says how far to look. For the k nearest, a probe of the nearest shard finds k
 * documents that qualify, and the true ones are no farther than those. The request itself then runs
 * as any other, on that shard and those within reach, so it has k hits whatever the filter.
 */
@Internal
public final class RoutedSearches implements MappedActionFilter {
  private static final class Probe extends SearchRequest {
    Probe(SearchRequest original) {
      super(original);
    }
  }

  private final Client client;
  private final ClusterService cluster;
  private final IndexNameExpressionResolver names;
  private final Routers routers;

  /** Made once for a node. */
  public RoutedSearches(
      Client client, ClusterService cluster, IndexNameExpressionResolver names, Routers routers) {
    this.client = client;
    this.cluster = cluster;
    this.names = names;
    this.routers = routers;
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
    SearchSourceBuilder source =
        routers.any() && isFree(search) ? withoutKnnRetriever(search.source()) : null;
    Narrowable wanted = source == null ? null : Narrowable.of(source).orElse(null);
    SearchPlan plan =
        wanted == null || !SearchPart.isPlain(search)
            ? null
            : new SearchPlan(indicesOf(search), routers, wanted);
    if (plan == null || plan.isEmpty()) {
      chain.proceed(task, action, request, listener);
      return;
    }
    search.source(source);
    if (wanted instanceof Narrowable.Range range) {
      narrow(
          search,
          plan,
          plan.choose(shards -> shards.within(range.similarity(), range.exact())),
          search.source().query());
      chain.proceed(task, action, request, listener);
    } else {
      Narrowable.Nearest nearest = (Narrowable.Nearest) wanted;
      // Whatever keeps the probe from an answer, the request finds out for itself, on all shards.
      client.search(
          probe(task, search, plan, nearest),
          new ContextPreservingActionListener<>(
              client.threadPool().getThreadContext().newRestorableContext(false),
              ActionListener.runAfter(
                  ActionListener.wrap(found -> narrow(search, plan, nearest, found), _ -> {}),
                  () ->
                      client
                          .threadPool()
                          .executor(ThreadPool.Names.SEARCH_COORDINATION)
                          .execute(
                              ActionRunnable.wrap(
                                  listener,
                                  to ->
                                      chain.proceed(
                                          task,
                                          action,
                                          request,
                                          countsInPart(search, source)
                                              ? PartialTotal.reportedTo(to)
                                              : to))))));
    }
  }

  /** Whether a query for the nearest was narrowed, and has a total that the request did not cap. */
  @SuppressWarnings("ReferenceEquality") // Narrowing replaces the source.
  private static boolean countsInPart(SearchRequest search, SearchSourceBuilder whole) {
    return search.source() != whole && whole.query() != null && whole.trackTotalHitsUpTo() == null;
  }

  /**
   * Whether the caller has left the choice of shards open. A point in time or a scroll is for going
   * through everything, unless it is Freshet's own, for measuring what ordinary searches find.
   */
  private static boolean isFree(SearchRequest search) {
    String preference = search.preference();
    return !(search instanceof Probe)
        && search.source() != null
        && search.scroll() == null
        && search.routing() == null
        && (preference == null || !preference.startsWith(Preference.SHARDS.type()))
        && (search.source().pointInTimeBuilder() == null || search instanceof JobSearch);
  }

  /**
   * Turns a {@code knn} retriever into the option, as the search itself would later on. One that
   * still has to fetch its vector, or a part of its filter, stays.
   */
  @SuppressWarnings("ReferenceEquality") // That is how a rewrite says that nothing is left to do.
  private SearchSourceBuilder withoutKnnRetriever(SearchSourceBuilder source) {
    if (!(source.retriever() instanceof KnnRetrieverBuilder knn)) {
      return source;
    }
    try {
      QueryRewriteContext bare =
          new QueryRewriteContext(
              XContentParserConfiguration.EMPTY, client, System::currentTimeMillis);
      if (knn.rewrite(bare) != knn) {
        return source;
      }
      SearchSourceBuilder plain = source.shallowCopy().retriever(null);
      knn.extractToSearchSourceBuilder(plain, false);
      return plain;
    } catch (IOException | RuntimeException _) {
      // The search has all that a rewrite may need, and reports what is really wrong.
      return source;
    }
  }

  private List<IndexMetadata> indicesOf(SearchRequest search) {
    PointInTimeBuilder view = search.source().pointInTimeBuilder();
    if (Arrays.stream(search.indices()).anyMatch(RemoteClusterAware::isRemoteIndexName)) {
      return List.of();
    }
    try {
      ProjectMetadata project = routers.project();
      String[] own =
          view == null
              ? names.concreteIndexNames(project, search)
              : SearchContextId.decodeIndices(view.getEncodedId());
      return Arrays.stream(own).map(project::index).filter(Objects::nonNull).toList();
    } catch (ElasticsearchException | IllegalArgumentException _) {
      // The search itself will report the name.
      return List.of();
    }
  }

  private SearchRequest probe(
      Task task, SearchRequest search, SearchPlan plan, Narrowable.Nearest nearest) {
    SearchSourceBuilder source =
        new SearchSourceBuilder()
            .query(nearest.probe())
            .from(nearest.k() - 1)
            .size(1)
            .trackTotalHits(false)
            .storedField(StoredFieldsContext._NONE_)
            .runtimeMappings(search.source().runtimeMappings())
            .timeout(search.source().timeout())
            .pointInTimeBuilder(search.source().pointInTimeBuilder());
    SearchRequest probe =
        new Probe(search)
            .source(source)
            .searchType(SearchType.QUERY_THEN_FETCH)
            .requestCache(false);
    probe.setParentTask(cluster.localNode().getId(), task.getId());
    plan.narrow(probe, plan.nearest());
    return probe;
  }

  /** An alias may have been rolled over or moved during the probe. */
  private void narrow(
      SearchRequest search, SearchPlan plan, Narrowable.Nearest nearest, SearchResponse probed) {
    if (probed.getHits().getHits().length > 0 && plan.isFor(indicesOf(search))) {
      float kth = probed.getHits().getAt(0).getScore();
      narrow(
          search,
          plan,
          plan.choose(shards -> shards.reaching(kth, nearest.misses())),
          nearest.stricter());
    }
  }

  private static void narrow(
      SearchRequest search, SearchPlan plan, Map<String, BitSet> shards, QueryBuilder query) {
    if (!plan.isAll(shards)) {
      search.source(search.source().shallowCopy());
      if (query != null) {
        search.source().subSearches(List.of(new SubSearchSourceBuilder(query)));
      }
      plan.narrow(search, shards);
    }
  }
}
