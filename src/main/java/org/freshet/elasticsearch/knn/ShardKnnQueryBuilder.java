package org.freshet.elasticsearch.knn;

import java.io.IOException;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.freshet.elasticsearch.common.QueryTree;

/** A {@code knn} query that is stock in all but its {@link KnnTranslation translated} result. */
final class ShardKnnQueryBuilder extends KnnVectorQueryBuilder {
  private final boolean option;

  /**
   * Copies a query whose vector is known, as it is on a shard.
   *
   * @param option whether it stands for the search option
   */
  ShardKnnQueryBuilder(KnnVectorQueryBuilder stock, boolean option) {
    super(
        stock.getFieldName(),
        stock.queryVector(),
        stock.k(),
        stock.numCands(),
        stock.visitPercentage(),
        stock.rescoreVectorBuilder(),
        stock.getVectorSimilarity());
    addFilterQueries(stock.filterQueries());
    setAutoPrefilteringEnabled(stock.isAutoPrefilteringEnabled());
    boost(stock.boost());
    queryName(stock.queryName());
    this.option = option;
  }

  /** Makes a query one of these, if it is a {@code knn} on a field that Freshet serves. */
  static QueryBuilder swap(QueryBuilder query, SearchExecutionContext shard) {
    return KnnTranslation.takes(query, shard)
        ? new ShardKnnQueryBuilder((KnnVectorQueryBuilder) query, false)
        : query;
  }

  /** Does so throughout a query, in a copy if there is anything to do. */
  static QueryBuilder swapWithin(QueryBuilder root, SearchExecutionContext shard) {
    return QueryTree.find(root, query -> KnnTranslation.takes(query, shard)).isEmpty()
        ? root
        : QueryTree.copy(root, shard.getWriteableRegistry(), query -> swap(query, shard));
  }

  @Override
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    QueryBuilder rewritten = super.doRewrite(context);
    return rewritten instanceof KnnVectorQueryBuilder knn && !(knn instanceof ShardKnnQueryBuilder)
        ? new ShardKnnQueryBuilder(knn, option)
        : rewritten;
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    Query stock =
        KnnTranslation.buildsFilters(this, context)
            ? new KnnVectorQueryBuilder(
                    getFieldName(),
                    queryVector(),
                    k(),
                    numCands(),
                    visitPercentage(),
                    rescoreVectorBuilder(),
                    getVectorSimilarity())
                .toQuery(context)
            : super.doToQuery(context);
    return KnnTranslation.of(this, option, stock, context);
  }
}
