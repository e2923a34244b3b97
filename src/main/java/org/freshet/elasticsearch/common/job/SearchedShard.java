package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.join.BitSetProducer;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.mapper.IdLoader;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.shard.ShardId;
import org.elasticsearch.search.aggregations.support.AggregationContext;
import org.elasticsearch.search.aggregations.support.FieldContext;
import org.elasticsearch.search.internal.SearchContext;
import org.elasticsearch.tasks.TaskCancelledException;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.NestedParents;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.VectorScope;

/** One shard as a search sees it: filtered, and through the caller's rights. */
final class SearchedShard implements Shard {
  private final AggregationContext context;
  private final SearchContext search;
  private final LongConsumer breaker;

  /** A shard that tells {@code breaker} what it is about to hold until its search ends. */
  SearchedShard(AggregationContext context, LongConsumer breaker) {
    this.context = context;
    this.search = context.subSearchContext();
    this.breaker = breaker;
  }

  @Override
  public ShardKey key() {
    ShardId id = search.indexShard().shardId();
    return new ShardKey(id.getIndexName(), id.id());
  }

  @Override
  public IndexSearcher searcher() {
    return context.searcher();
  }

  @Override
  public Query filter() {
    return context.query();
  }

  @Override
  public Optional<VectorField> field(String name) {
    return Optional.ofNullable(VectorField.of(search.getSearchExecutionContext(), name, "field"));
  }

  @Override
  public Optional<MappedFieldType> type(String name) {
    SearchExecutionContext mapping = search.getSearchExecutionContext();
    // An index may forbid to ask for the type of a field that it does not map.
    return mapping.isFieldMapped(name)
        ? Optional.ofNullable(mapping.getFieldType(name))
        : Optional.empty();
  }

  @Override
  public Query having(String field, String value) {
    return type(field)
        .map(type -> type.termQuery(value, search.getSearchExecutionContext()))
        .orElse(Queries.NO_DOCS_INSTANCE);
  }

  @Override
  public Query filterOfNested(String field) throws IOException {
    List<QueryBuilder> filters = Stream.ofNullable(search.request().source().query()).toList();
    return Objects.requireNonNullElse(
        VectorScope.ofKnn(search.getSearchExecutionContext(), field).filter(filters),
        Queries.ALL_DOCS_INSTANCE);
  }

  @Override
  public BitSetProducer parentsOf(String field) {
    SearchExecutionContext mapping = search.getSearchExecutionContext();
    return mapping.nestedLookup().getNestedParent(field) == null ? null : NestedParents.of(mapping);
  }

  @Override
  public Optional<DenseField> denseField(String name) {
    return DenseField.of(search.getSearchExecutionContext(), name);
  }

  @Override
  public Optional<FieldContext> fieldData(String name) {
    return type(name).map(_ -> context.buildFieldContext(name));
  }

  @Override
  public IdLoader idLoader() {
    return search.newIdLoader();
  }

  @Override
  public void reserve(long bytes) {
    breaker.accept(bytes);
  }

  @Override
  public void checkCancelled() {
    if (context.isCancelled()) {
      throw new TaskCancelledException("cancelled");
    }
  }
}
