package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.elasticsearch.common.CheckedBiConsumer;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.ParsedQuery;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.shard.SearchOperationListener;
import org.elasticsearch.search.aggregations.AggregatorFactories;
import org.elasticsearch.search.aggregations.SearchContextAggregations;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.search.rescore.QueryRescorer.QueryRescoreContext;
import org.elasticsearch.search.rescore.QueryRescorerBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.freshet.elasticsearch.common.QueryTree;

/**
 * Swaps each {@code knn} on a field that Freshet serves for its {@link KnnTranslation}, once for
 * each search context: after the shard has built its queries, and before it runs them.
 */
final class KnnSwap implements SearchOperationListener {
  @Override
  public void onPreDfsPhase(SearchContext context) {
    swap(context, KnnSwap::swapOptions);
    swap(context, KnnSwap::swapQueries);
  }

  @Override
  public void onPreQueryPhase(SearchContext context) {
    // The DFS phase announces its knn options as a query phase.
    if (context.dfsResult() == null) {
      swap(context, KnnSwap::swapQueries);
      swap(context, KnnSwap::swapAggregations);
      swap(context, KnnInnerHits::swap);
    }
  }

  /** A fetch in a context of its own must see the hits that the query phase found. */
  @Override
  public void onPreFetchPhase(SearchContext context) {
    if (context.queryResult() == null) {
      if (fetchUsesQueries(context)) {
        swap(context, KnnSwap::swapQueries);
      }
      swap(context, KnnInnerHits::swap);
    }
  }

  /** Elasticsearch logs what a listener throws, and would go on to give other hits. */
  private static void swap(
      SearchContext context,
      CheckedBiConsumer<SearchContext, SearchSourceBuilder, IOException> part) {
    if (context.request().source() == null || context.query() instanceof FailedQuery) {
      return;
    }
    try {
      part.accept(context, context.request().source());
    } catch (IOException e) {
      context.parsedQuery(new ParsedQuery(new FailedQuery(new UncheckedIOException(e))));
    } catch (RuntimeException e) {
      context.parsedQuery(new ParsedQuery(new FailedQuery(e)));
    }
  }

  private static boolean fetchUsesQueries(SearchContext context) {
    return context.explain()
        || context.trackScores()
        || context.highlight() != null
        || !context.rescore().isEmpty()
        || hasNames(context.parsedQuery())
        || hasNames(context.parsedPostFilter());
  }

  private static boolean hasNames(ParsedQuery query) {
    return query != null && !query.namedFilters().isEmpty();
  }

  /** The search option, which the retriever has become too, is built during the DFS phase. */
  private static void swapOptions(SearchContext context, SearchSourceBuilder source) {
    if (source.knnSearch().isEmpty()) {
      return;
    }
    List<KnnSearchBuilder> options = new ArrayList<>(source.knnSearch());
    options.replaceAll(knn -> new ShardKnnSearchBuilder(knn, context.getSearchExecutionContext()));
    // The request is this shard's own, but the node's other shards may share its source.
    context.request().source(source.shallowCopy().knnSearch(options));
  }

  private static void swapQueries(SearchContext context, SearchSourceBuilder source)
      throws IOException {
    ParsedQuery postFilter = swapped(source.postFilter(), context.parsedPostFilter(), context);
    if (postFilter != null) {
      context.parsedPostFilter(postFilter);
    }
    for (int i = 0; i < context.rescore().size(); i++) {
      if (source.rescores().get(i) instanceof QueryRescorerBuilder builder
          && context.rescore().get(i) instanceof QueryRescoreContext rescore) {
        ParsedQuery query = swapped(builder.getRescoreQuery(), rescore.parsedQuery(), context);
        if (query != null) {
          rescore.setQuery(query);
        }
      }
    }
    ParsedQuery query = swapped(source.query(), context.parsedQuery(), context);
    if (query != null) {
      context.parsedQuery(query);
      // This adds the index's boost, and the filters of aliases, slices and nested documents.
      context.preProcess();
    }
  }

  /** The query to run in place of {@code stock}, without the index's boost; null if it can stay. */
  private static ParsedQuery swapped(QueryBuilder builder, ParsedQuery stock, SearchContext context)
      throws IOException {
    SearchExecutionContext shard = context.getSearchExecutionContext();
    int count =
        builder == null || stock == null
            ? 0
            : QueryTree.find(builder, query -> KnnTranslation.takes(query, shard)).size();
    if (count == 0) {
      return null;
    }
    // The commonest request needs no copy, and its filters need not be built again.
    if (count == 1
        && !hasNames(stock)
        && context.request().indexBoost() == AbstractQueryBuilder.DEFAULT_BOOST
        && QueryTree.unwrapped(builder) instanceof KnnVectorQueryBuilder knn
        && KnnTranslation.takes(knn, shard)) {
      return new ParsedQuery(KnnTranslation.of(knn, false, stock.query(), shard));
    }
    return shard.toQuery(ShardKnnQueryBuilder.swapWithin(builder, shard));
  }

  private static void swapAggregations(SearchContext context, SearchSourceBuilder source)
      throws IOException {
    SearchExecutionContext shard = context.getSearchExecutionContext();
    SearchContextAggregations stock = context.aggregations();
    if (stock == null
        || QueryTree.find(source.aggregations(), query -> KnnTranslation.takes(query, shard))
            .isEmpty()) {
      return;
    }
    AggregatorFactories.Builder swapped =
        QueryTree.copy(
            source.aggregations(),
            AggregatorFactories.Builder::new,
            shard.getWriteableRegistry(),
            query -> ShardKnnQueryBuilder.swap(query, shard));
    context.aggregations(
        new SearchContextAggregations(
            swapped.build(stock.factories().context(), null),
            stock::getAggregationReduceContextBuilder));
  }
}
