package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Optional;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.join.BitSetProducer;
import org.elasticsearch.index.mapper.IdLoader;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.search.aggregations.support.FieldContext;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.VectorBytes;

/** What a {@link Step} sees of the shard that it runs on. */
@Internal
public interface Shard {
  ShardKey key();

  IndexSearcher searcher();

  /** The step's filter, with that of its alias. */
  Query filter();

  /** The field, if it is mapped. Throws if it is of a kind that cannot be joined. */
  Optional<VectorField> field(String name);

  /** The field, if it is mapped. Throws unless {@code knn} can search it. */
  Optional<DenseField> denseField(String name);

  /** Any field, if it is mapped. */
  Optional<MappedFieldType> type(String name);

  /** Matches the documents that have a value in a field, and none if that is not mapped. */
  Query having(String field, String value);

  /** The documents with vectors in a nested field that the step's filter lets a search find. */
  Query filterOfNested(String field) throws IOException;

  /** The root documents if a field, by its own name, is in a nested object; else null. */
  BitSetProducer parentsOf(String field);

  /** A field's values by document, if it is mapped. Throws if it keeps none. */
  Optional<FieldContext> fieldData(String name);

  IdLoader idLoader();

  /** Counts bytes that the step is about to hold until it ends. Throws if the node has no room. */
  void reserve(long bytes);

  /** Throws once the answer is not wanted any more. */
  void checkCancelled();

  /** The field's vectors, if it is mapped. */
  default Optional<VectorBytes> vectors(String name) {
    return field(name)
        .map(
            field ->
                new VectorBytes(
                    field.name(), field.elements(), field.metric(), parentsOf(field.name())));
  }
}
