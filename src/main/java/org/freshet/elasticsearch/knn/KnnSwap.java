package org.freshet.elasticsearch.knn;

import java.util.ArrayList;
import java.util.List;
import org.elasticsearch.common.io.stream.NamedWriteableRegistry;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.InterceptedQueryBuilderWrapper;
import org.elasticsearch.index.query.ParsedQuery;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.shard.SearchOperationListener;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;

/**
 * Swaps each {@code knn} on a field that Freshet serves for its {@link KnnTranslation}, once for
 * each search context: after the shard has built its queries, and before it runs them.
 *
 * <p>Elasticsearch logs what a listener throws and carries on. The stock query then runs.
 */
final class KnnSwap implements SearchOperationListener {
  private final QueryCopier copier;

  /** Takes the node's readers of queries. */
  KnnSwap(NamedWriteableRegistry registry) {
    this.copier = new QueryCopier(registry);
  }

  @Override
  public void onPreDfsPhase(SearchContext context) {
    swapOptions(context);
    swapQueries(context);
  }

  @Override
  public void onPreQueryPhase(SearchContext context) {
    // The DFS phase announces its knn options as a query phase.
    if (context.dfsResult() == null) {
      swapQueries(context);
    }
  }

  /** A fetch in a context of its own must see the hits that the query phase found. */
  @Override
  public void onPreFetchPhase(SearchContext context) {
    if (context.queryResult() == null && fetchUsesQueries(context)) {
      swapQueries(context);
    }
  }

  private static boolean fetchUsesQueries(SearchContext context) {
    return context.explain()
        || context.trackScores()
        || context.highlight() != null
        || hasNames(context.parsedQuery())
        || hasNames(context.parsedPostFilter());
  }

  private static boolean hasNames(ParsedQuery query) {
    return query != null && !query.namedFilters().isEmpty();
  }

  /** The search option, which the retriever has become too, is built during the DFS phase. */
  private static void swapOptions(SearchContext context) {
    SearchSourceBuilder source = context.request().source();
    if (source == null || source.knnSearch().isEmpty()) {
      return;
    }
    List<KnnSearchBuilder> options = new ArrayList<>(source.knnSearch());
    SearchExecutionContext shard = context.getSearchExecutionContext();
    options.replaceAll(
        knn ->
            KnnTranslation.served(knn.getField(), shard) == null
                ? knn
                : new ShardKnnSearchBuilder(knn));
    // The request is this shard's own, but the node's other shards may share its source.
    context.request().source(source.shallowCopy().knnSearch(options));
  }

  private void swapQueries(SearchContext context) {
    SearchSourceBuilder source = context.request().source();
    if (source == null) {
      return;
    }
    ParsedQuery postFilter = swapped(source.postFilter(), context.parsedPostFilter(), context);
    if (postFilter != null) {
      context.parsedPostFilter(postFilter);
    }
    ParsedQuery query = swapped(source.query(), context.parsedQuery(), context);
    if (query != null) {
      install(query, context);
    }
  }

  /** The query to run in place of {@code stock}, without the index's boost; null if it can stay. */
  private ParsedQuery swapped(QueryBuilder builder, ParsedQuery stock, SearchContext context) {
    SearchExecutionContext shard = context.getSearchExecutionContext();
    int count = builder == null || stock == null ? 0 : StockKnnCounter.count(stock.query(), shard);
    if (count == 0) {
      return null;
    }
    // The commonest request needs no copy, and its filters need not be built again.
    if (count == 1
        && !hasNames(stock)
        && context.request().indexBoost() == AbstractQueryBuilder.DEFAULT_BOOST
        && unwrapped(builder) instanceof KnnVectorQueryBuilder knn
        && KnnTranslation.served(knn.getFieldName(), shard) != null) {
      return new ParsedQuery(KnnTranslation.of(knn, stock.query(), shard));
    }
    return shard.toQuery(copier.copy(builder));
  }

  private static QueryBuilder unwrapped(QueryBuilder builder) {
    return builder instanceof InterceptedQueryBuilderWrapper wrapper ? wrapper.query() : builder;
  }

  private static void install(ParsedQuery query, SearchContext context) {
    ParsedQuery stock = new ParsedQuery(context.query(), context.parsedQuery());
    try {
      context.parsedQuery(query);
      // This adds the index's boost, and the filters of aliases, slices and nested documents.
      context.preProcess();
    } catch (RuntimeException e) {
      // The search goes on regardless, and must not do so without those filters.
      context.parsedQuery(stock);
      throw e;
    }
  }
}
