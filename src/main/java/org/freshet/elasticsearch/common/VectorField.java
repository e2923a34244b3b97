package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.Locale;
import org.apache.lucene.util.VectorUtil;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.freshet.Internal;
import org.freshet.quantize.Elements;
import org.freshet.search.Metric;

/**
 * What Freshet's searches need to know of a field: a sparse one, or a dense one, be it a {@code
 * stream_vector} or a {@code dense_vector}.
 *
 * @param name with any alias resolved
 * @param dims 0 if the vectors are sparse
 * @param elements those of its queries, which are floats for bfloat16 too
 */
@Internal
public record VectorField(String name, int dims, Elements elements, Metric metric)
    implements Writeable {
  // The types of the two fields, as a mapping names them.
  public static final String DENSE_TYPE = "stream_vector";
  public static final String SPARSE_TYPE = "stream_sparse_vector";

  /** The mapper of a sparse field. */
  public interface Source {
    VectorField vectorField();
  }

  /** Reads what {@link #writeTo} wrote. */
  public VectorField(StreamInput in) throws IOException {
    this(
        in.readString(),
        in.readVInt(),
        in.readEnum(Elements.class),
        Metric.valueOf(in.readString()));
  }

  /** A field of floats, or a sparse one. */
  public VectorField(String name, int dims, Metric metric) {
    this(name, dims, Elements.FLOAT, metric);
  }

  /**
   * The field, or null if it is not mapped, or still waits for the vector that sets its dimensions.
   *
   * @param user the query or route to blame if it is of another kind
   */
  public static VectorField of(SearchExecutionContext context, String field, String user) {
    MappedFieldType type = context.getFieldType(field);
    if (type == null) {
      return null;
    } else if (type instanceof DenseVectorFieldType dense) {
      return ofDense(dense, field, user);
    } else if (context.getMappingLookup().getMapper(type.name()) instanceof Source mapper) {
      return mapper.vectorField();
    }
    throw new IllegalArgumentException(
        ("[%s] needs a field of type [stream_sparse_vector] or [stream_vector], but [%s] is of type"
                + " [%s]; a [dense_vector] does too")
            .formatted(user, field, type.typeName()));
  }

  private static VectorField ofDense(DenseVectorFieldType type, String field, String user) {
    if (!type.isSearchable()) {
      throw new IllegalArgumentException(
          "[%s] needs an indexed field, but [%s] is mapped with [index: false]"
              .formatted(user, field));
    }
    Integer dims = dimsOf(type);
    return dims == null
        ? null
        : new VectorField(type.name(), dims, elementsOf(type), metricOf(type));
  }

  /** What the queries of a dense field are made of. */
  public static Elements elementsOf(DenseVectorFieldType type) {
    return hasFloats(type.getElementType())
        ? Elements.FLOAT
        : Elements.valueOf(type.getElementType().name());
  }

  private static Metric metricOf(DenseVectorFieldType type) {
    Metric named = Metric.valueOf(type.getSimilarity().name());
    return switch (elementsOf(type)) {
      case BIT -> Metric.HAMMING;
      case BYTE -> named == Metric.DOT_PRODUCT ? Metric.BYTE_DOT_PRODUCT : named;
      default -> named;
    };
  }

  /** The score that a similarity stands for in {@code knn}. */
  public float scoreAt(float similarity) {
    return switch (metric) {
      case L2_NORM -> 1 / (1 + similarity * similarity);
      case HAMMING -> (dims - similarity) / dims;
      case COSINE, DOT_PRODUCT -> (1 + similarity) / 2;
      case BYTE_DOT_PRODUCT -> 0.5f + similarity / (2f * dims * Byte.MIN_VALUE * Byte.MIN_VALUE);
      case MAX_INNER_PRODUCT -> VectorUtil.scaleMaxInnerProductScore(similarity);
      case SPARSE_COSINE, JACCARD -> similarity;
    };
  }

  /** Whether vectors of this kind reach Lucene as floats. */
  public static boolean hasFloats(ElementType elements) {
    return elements == ElementType.FLOAT || elements == ElementType.BFLOAT16;
  }

  /** The dimensions of a dense field, or null until a vector has set them. */
  public static Integer dimsOf(DenseVectorFieldType type) {
    try {
      return type.getVectorDimensions();
    } catch (NullPointerException _) {
      // The type has no way to ask, and unboxes what it lacks.
      return null;
    }
  }

  /** Whether the vectors of the two can be compared. */
  public boolean isLike(VectorField other) {
    return dims == other.dims && elements == other.elements && metric == other.metric;
  }

  /** Its kind of vector, for a message. */
  public String shape() {
    return (dims == 0 ? "sparse vectors" : dims + " dimensions")
        + (elements.areBytes() ? " of type [" + elements.name().toLowerCase(Locale.ROOT) + "]" : "")
        + " and similarity ["
        + metric
        + "]";
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(name);
    out.writeVInt(dims);
    out.writeEnum(elements);
    out.writeString(metric.name());
  }
}
