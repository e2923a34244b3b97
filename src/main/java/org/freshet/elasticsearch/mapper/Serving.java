package org.freshet.elasticsearch.mapper;

import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorIndexOptions;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorIndexType;
import org.freshet.Internal;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Storage;
import org.freshet.elasticsearch.common.StockOptions;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.quantize.Elements;

/**
 * Who writes the new segments of a dense field: Freshet, or Elasticsearch, and then why.
 *
 * @param stock the field's own mapper, or that within a {@code stream_vector}
 * @param inPlace whether the field is a {@code dense_vector}
 * @param options null if the field stays in a stock format
 * @param reason why it does; null if Freshet serves it
 * @param given the {@code index_options} of the mapping
 */
@Internal
public record Serving(
    DenseVectorFieldMapper stock,
    boolean inPlace,
    StageOptions options,
    String reason,
    Supplier<Map<String, Object>> given) {
  private static final String OFF = "[" + EngineSwitch.DENSE_VECTOR.getKey() + "] is false";

  /** For a field by its own name; null unless it is a dense one. */
  public static Serving of(MappingLookup mapping, IndexSettings index, String field) {
    return switch (mapping.getMapper(field)) {
      case StreamVectorFieldMapper stream ->
          of(
              stream.denseVector(),
              false,
              stream.stageOptions(),
              obstacle(stream.fieldType()),
              stream.indexOptions()::given);
      case DenseVectorFieldMapper dense -> {
        String obstacle = obstacle(dense.fieldType());
        yield of(
            dense,
            true,
            AutoOptions.DEFAULT,
            obstacle == null && !EngineSwitch.servesDenseVectors(index) ? OFF : obstacle,
            () -> StockOptions.of(dense.fieldType()));
      }
      case null, default -> null;
    };
  }

  private static Serving of(
      DenseVectorFieldMapper stock,
      boolean inPlace,
      StageOptions options,
      String reason,
      Supplier<Map<String, Object>> given) {
    return new Serving(stock, inPlace, reason == null ? options : null, reason, given);
  }

  /** Whether a field, by its own name, is one that Freshet serves. */
  public static boolean isServed(MappingLookup mapping, IndexSettings index, String field) {
    Serving serving = of(mapping, index, field);
    return serving != null && serving.isServed();
  }

  public boolean isServed() {
    return options != null;
  }

  /** False if the floats that a segment is built from are deleted afterwards. */
  public boolean keepsFloats() {
    return options.rawVectors() && stock.fieldType().getElementType() != ElementType.BFLOAT16;
  }

  /** How Freshet keeps the raw vectors of a field that it serves. */
  public Storage storage() {
    return new Storage(
        Elements.valueOf(stock.fieldType().getElementType().name()),
        XContentMapValues.nodeBooleanValue(given.get().get("on_disk_rescore"), false));
  }

  /** Why Freshet cannot serve the field under any settings; null if it can. */
  public String obstacle() {
    return obstacle(stock.fieldType());
  }

  private static String obstacle(DenseVectorFieldType field) {
    DenseVectorIndexOptions options = field.getIndexOptions();
    if (!field.isSearchable()) {
      return "the field is mapped with [index: false]";
    } else if (Objects.requireNonNullElse(VectorField.dimsOf(field), 0)
        > FreshetVectorsFormat.MAX_DIMENSIONS) {
      return "Freshet indexes vectors of at most " + FreshetVectorsFormat.MAX_DIMENSIONS + " bits";
    } else if (options != null
        && (options.isFlat() || options.getType() == VectorIndexType.BBQ_DISK)) {
      return "[knn] has a search of its own for the index type [" + options.getType() + "]";
    }
    return null;
  }
}
