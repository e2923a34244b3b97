package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import java.util.function.LongConsumer;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.mapper.IdLoader;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.search.aggregations.support.AggregationContext;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.tasks.TaskCancelledException;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.PairSearch;
import org.freshet.search.VectorBytes;

/** One shard as a search sees it: filtered, and through the caller's rights. */
final class Shard {
  private final AggregationContext context;
  private final SearchContext search;
  private final LongConsumer breaker;

  /** A shard that tells {@code breaker} what it is about to hold until its search ends. */
  Shard(AggregationContext context, LongConsumer breaker) {
    this.context = context;
    this.search = context.subSearchContext();
    this.breaker = breaker;
  }

  ShardKey key() {
    ShardId id = search.indexShard().shardId();
    return new ShardKey(id.getIndexName(), id.id());
  }

  IndexSearcher searcher() {
    return context.searcher();
  }

  /** The side's filter, with that of its alias. */
  Query filter() {
    return context.query();
  }

  /** The field, or null if it is not mapped. */
  VectorField field(String name) {
    SearchExecutionContext mapping = search.getSearchExecutionContext();
    VectorField field = VectorField.of(mapping, name, "field");
    if (field != null && mapping.nestedLookup().getNestedParent(field.name()) != null) {
      throw new IllegalArgumentException(
          "joins and groups are of whole documents, but [" + name + "] is in a nested object");
    }
    return field;
  }

  /** The field's vectors, or null if it is not mapped. */
  VectorBytes vectors(String name) {
    VectorField field = field(name);
    return field == null ? null : new VectorBytes(field.name(), field.metric());
  }

  PairSearch pairSearch(boolean exact) throws IOException {
    // A bit for each document in the filter's set, and one among the nominees.
    reserve(searcher().getIndexReader().maxDoc() / 4);
    return new PairSearch(
        searcher(),
        filter(),
        exact,
        () -> {
          if (context.isCancelled()) {
            throw new TaskCancelledException("cancelled");
          }
        });
  }

  IdLoader idLoader() {
    return search.newIdLoader();
  }

  /** Throws if the node has no room for so many more bytes. */
  void reserve(long bytes) {
    breaker.accept(bytes);
  }

  /** Adds a pair, and reserves room for them a few thousand at a time. */
  void add(Partners partners, int left, int doc, float value) {
    int step = 4096;
    if (partners.size() % step == 0) {
      reserve((long) step * Partners.BYTES_EACH);
    }
    partners.add(left, doc, value);
  }
}
