package org.freshet.elasticsearch.knn;

import java.io.IOException;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;

/** A {@code knn} query that is stock in all but its {@link KnnTranslation translated} result. */
final class ShardKnnQueryBuilder extends KnnVectorQueryBuilder {
  /** Copies a query whose vector is known, as it is on a shard. */
  ShardKnnQueryBuilder(KnnVectorQueryBuilder stock) {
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
  }

  @Override
  protected QueryBuilder doRewrite(QueryRewriteContext context) throws IOException {
    QueryBuilder rewritten = super.doRewrite(context);
    return rewritten instanceof KnnVectorQueryBuilder knn && !(knn instanceof ShardKnnQueryBuilder)
        ? new ShardKnnQueryBuilder(knn)
        : rewritten;
  }

  @Override
  protected Query doToQuery(SearchExecutionContext context) throws IOException {
    return KnnTranslation.of(this, super.doToQuery(context), context);
  }
}
