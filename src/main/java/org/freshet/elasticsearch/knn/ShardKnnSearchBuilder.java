package org.freshet.elasticsearch.knn;

import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;

/** A {@code knn} search option that runs as a {@link ShardKnnQueryBuilder}. */
final class ShardKnnSearchBuilder extends KnnSearchBuilder {
  /** Copies an option whose vector is known, as it is on a shard. */
  ShardKnnSearchBuilder(KnnSearchBuilder stock) {
    super(
        stock.getField(),
        stock.getQueryVector(),
        stock.k(),
        stock.getNumCands(),
        stock.getVisitPercentage(),
        stock.getRescoreVectorBuilder(),
        stock.getSimilarity());
    addFilterQueries(stock.getFilterQueries());
    innerHit(stock.innerHit());
    boost(stock.boost());
    queryName(stock.queryName());
  }

  @Override
  public KnnVectorQueryBuilder toQueryBuilder() {
    return new ShardKnnQueryBuilder(super.toQueryBuilder());
  }
}
