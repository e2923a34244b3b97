package org.freshet.elasticsearch.mapper;

import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorIndexOptions;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorIndexType;
import org.freshet.Internal;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.StageOptions;
import org.freshet.elasticsearch.common.VectorField;

/**
 * Who writes the new segments of a dense field: Freshet, or Elasticsearch, and then why.
 *
 * @param stock the field's own mapper, or that within a {@code stream_vector}
 * @param inPlace whether the field is a {@code dense_vector}
 * @param options null if the field stays in a stock format
 * @param reason why it does; null if Freshet serves it
 */
@Internal
public record Serving(
    DenseVectorFieldMapper stock, boolean inPlace, StageOptions options, String reason) {
  private static final String OFF = "[" + EngineSwitch.DENSE_VECTOR.getKey() + "] is false";

  /** For a field by its own name; null unless it is a dense one. */
  public static Serving of(MappingLookup mapping, IndexSettings index, String field) {
    return switch (mapping.getMapper(field)) {
      case StreamVectorFieldMapper stream ->
          of(stream.denseVector(), false, stream.stageOptions(), obstacle(stream.fieldType()));
      case DenseVectorFieldMapper dense -> {
        String obstacle = obstacle(dense.fieldType());
        yield of(
            dense,
            true,
            AutoOptions.DEFAULT,
            obstacle == null && !EngineSwitch.servesDenseVectors(index) ? OFF : obstacle);
      }
      case null, default -> null;
    };
  }

  private static Serving of(
      DenseVectorFieldMapper stock, boolean inPlace, StageOptions options, String reason) {
    return new Serving(stock, inPlace, reason == null ? options : null, reason);
  }

  /** Whether a field, by its own name, is one that Freshet serves. */
  public static boolean isServed(MappingLookup mapping, IndexSettings index, String field) {
    Serving serving = of(mapping, index, field);
    return serving != null && serving.isServed();
  }

  public boolean isServed() {
    return options != null;
  }

  /** Why Freshet cannot serve the field under any settings; null if it can. */
  public String obstacle() {
    return obstacle(stock.fieldType());
  }

  private static String obstacle(DenseVectorFieldType field) {
    DenseVectorIndexOptions options = field.getIndexOptions();
    if (!field.isSearchable()) {
      return "the field is mapped with [index: false]";
    } else if (!VectorField.hasFloats(field.getElementType())) {
      return "Freshet has no index for the [element_type] [" + field.getElementType() + "]";
    } else if (options != null
        && (options.isFlat() || options.getType() == VectorIndexType.BBQ_DISK)) {
      return "[knn] has a search of its own for the index type [" + options.getType() + "]";
    }
    return null;
  }
}
