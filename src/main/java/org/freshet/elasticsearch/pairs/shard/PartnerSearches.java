package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.search.PairSearch;
import org.freshet.search.VectorBytes;

/** One shard's searches for the partners of a batch: one for all, or one for each partition. */
final class PartnerSearches {
  private final Shard shard;
  private final VectorBytes vectors;
  private final Batch batch;
  private final boolean exact;
  private final Map<String, PairSearch> byPartition = new HashMap<>();

  PartnerSearches(Shard shard, VectorBytes vectors, Batch batch, boolean exact) {
    this.shard = shard;
    this.vectors = vectors;
    this.batch = batch;
    this.exact = exact;
  }

  /** The search among those documents that the batch's {@code left}-th may be paired with. */
  PairSearch of(int left) throws IOException {
    String partition = batch.partitions().get(left);
    PairSearch search = byPartition.get(partition);
    if (search == null) {
      Query filter =
          batch
              .partitionBy()
              .map(field -> both(shard.filter(), shard.having(field, partition)))
              .orElse(shard.filter());
      search =
          new PairSearch(
              shard.searcher(),
              vectors.holders(filter),
              vectors.parents(),
              exact,
              shard::checkCancelled);
      // One search runs at a time, with a bit for each document among its candidates.
      shard.reserve(
          search.bytes()
              + (byPartition.isEmpty()
                  ? shard.searcher().getIndexReader().maxDoc() / Byte.SIZE
                  : 0));
      byPartition.put(partition, search);
    }
    return search;
  }

  private static Query both(Query one, Query other) {
    return new BooleanQuery.Builder().add(one, Occur.FILTER).add(other, Occur.FILTER).build();
  }
}
