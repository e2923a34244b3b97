package org.freshet.elasticsearch.knn;

import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;

/** A {@code knn} search option that runs as a {@link ShardKnnQueryBuilder}. */
final class ShardKnnSearchBuilder extends KnnSearchBuilder {
  /** Copies an option whose vector is known, as it is on a shard. */
  ShardKnnSearchBuilder(KnnSearchBuilder stock, SearchExecutionContext shard) {
    super(
        stock.getField(),
        stock.getQueryVector(),
        stock.k(),
        stock.getNumCands(),
        stock.getVisitPercentage(),
        stock.getRescoreVectorBuilder(),
        stock.getSimilarity());
    stock
        .getFilterQueries()
        .forEach(filter -> addFilterQuery(ShardKnnQueryBuilder.swapWithin(filter, shard)));
    innerHit(stock.innerHit());
    boost(stock.boost());
    queryName(stock.queryName());
  }

  @Override
  public KnnVectorQueryBuilder toQueryBuilder() {
    return new ShardKnnQueryBuilder(super.toQueryBuilder(), true);
  }
}
