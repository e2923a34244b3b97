package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.freshet.Internal;
import org.freshet.search.Metric;

/**
 * A field that {@code knn} can search, be it Freshet's or a stock one.
 *
 * @param name with any alias resolved
 * @param nestedPath that of the nested object which holds it
 */
@Internal
public record DenseField(
    String name, Metric metric, ElementType elements, Optional<String> nestedPath)
    implements Writeable {
  /** Reads what {@link #writeTo} wrote. */
  public DenseField(StreamInput in) throws IOException {
    this(
        in.readString(),
        Metric.valueOf(in.readString()),
        ElementType.valueOf(in.readString()),
        Optional.ofNullable(in.readOptionalString()));
  }

  /** The field, if it is mapped. Throws if it is of another kind. */
  public static Optional<DenseField> of(SearchExecutionContext context, String field) {
    MappedFieldType type = context.getFieldType(field);
    if (type == null) {
      return Optional.empty();
    }
    if (!(type instanceof DenseVectorFieldType dense)) {
      throw refusal(
          "be of type [stream_vector] or [dense_vector]",
          field,
          "is of type [" + type.typeName() + "]");
    }
    if (!dense.isSearchable()) {
      throw refusal(
          "have an index for [knn] to search",
          field,
          "is mapped with [index: false], so only exact scripts can search it");
    }
    return Optional.of(
        new DenseField(
            dense.name(),
            Metric.valueOf(dense.getSimilarity().name()),
            dense.getElementType(),
            Optional.ofNullable(context.nestedLookup().getNestedParent(dense.name()))));
  }

  private static IllegalArgumentException refusal(String rule, String field, String fault) {
    return new IllegalArgumentException("[field] must " + rule + ", but [" + field + "] " + fault);
  }

  /** Whether its vectors, and its queries, are written as whole numbers from -128 to 127. */
  public boolean takesBytes() {
    return elements == ElementType.BYTE || elements == ElementType.BIT;
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(name);
    out.writeString(metric.name());
    out.writeString(elements.name());
    out.writeOptionalString(nestedPath.orElse(null));
  }
}
