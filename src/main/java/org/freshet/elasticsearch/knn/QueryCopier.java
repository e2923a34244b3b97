package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.common.io.stream.NamedWriteableAwareStreamInput;
import org.elasticsearch.common.io.stream.NamedWriteableRegistry;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;

/**
 * Copies a query with each {@code knn} in it as a {@link ShardKnnQueryBuilder}.
 *
 * <p>Builders have no visitor, but all can write themselves and be read back. Reading {@code knn}
 * differently thus reaches into every kind of compound query, those of other plugins too.
 */
final class QueryCopier {
  private final NamedWriteableRegistry registry;

  QueryCopier(NamedWriteableRegistry node) {
    Map<String, Writeable.Reader<?>> queries = new HashMap<>(node.getReaders(QueryBuilder.class));
    queries.put(
        KnnVectorQueryBuilder.NAME, in -> new ShardKnnQueryBuilder(new KnnVectorQueryBuilder(in)));
    registry =
        new NamedWriteableRegistry(List.of()) {
          @Override
          public <T> Map<String, Writeable.Reader<?>> getReaders(Class<T> category) {
            return category == QueryBuilder.class ? queries : node.getReaders(category);
          }

          @Override
          public boolean hasReaders(Class<?> category) {
            return node.hasReaders(category);
          }
        };
  }

  QueryBuilder copy(QueryBuilder query) {
    try (BytesStreamOutput out = new BytesStreamOutput()) {
      out.writeNamedWriteable(query);
      try (StreamInput in =
          new NamedWriteableAwareStreamInput(out.bytes().streamInput(), registry)) {
        return in.readNamedWriteable(QueryBuilder.class);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
