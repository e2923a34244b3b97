package org.freshet.elasticsearch.common;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.freshet.Internal;
import org.freshet.search.Metric;

/**
 * What searches need to know of one of Freshet's fields.
 *
 * @param name with any alias resolved
 * @param dims 0 if the vectors are sparse
 */
@Internal
public record VectorField(String name, int dims, Metric metric) implements Writeable {
  // The types of the two fields, as a mapping names them.
  public static final String DENSE_TYPE = "stream_vector";
  public static final String SPARSE_TYPE = "stream_sparse_vector";

  /** The mapper of such a field. */
  public interface Source {
    VectorField vectorField();
  }

  /** Reads what {@link #writeTo} wrote. */
  public VectorField(StreamInput in) throws IOException {
    this(in.readString(), in.readVInt(), Metric.valueOf(in.readString()));
  }

  /**
   * The field, or null if it is not mapped.
   *
   * @param user the query or route to blame if it is of another type
   */
  public static VectorField of(SearchExecutionContext context, String field, String user) {
    MappedFieldType type = context.getFieldType(field);
    if (type == null) {
      return null;
    }
    if (context.getMappingLookup().getMapper(type.name()) instanceof Source mapper) {
      return mapper.vectorField();
    }
    throw new IllegalArgumentException(
        "[%s] needs a field of type [stream_sparse_vector] or [stream_vector], but [%s] is of type [%s]"
            .formatted(user, field, type.typeName()));
  }

  /** Whether the vectors of the two can be compared. */
  public boolean isLike(VectorField other) {
    return dims == other.dims && metric == other.metric;
  }

  /** Its kind of vector, for a message. */
  public String shape() {
    return (dims == 0 ? "sparse vectors" : dims + " dimensions")
        + " and similarity ["
        + metric
        + "]";
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(name);
    out.writeVInt(dims);
    out.writeString(metric.name());
  }
}
