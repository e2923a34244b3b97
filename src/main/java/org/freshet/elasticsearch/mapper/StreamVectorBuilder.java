package org.freshet.elasticsearch.mapper;

import static org.freshet.elasticsearch.common.VectorField.DENSE_TYPE;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.elasticsearch.index.mapper.FieldMapper;
import org.elasticsearch.index.mapper.FieldMapper.Parameter;
import org.elasticsearch.index.mapper.MapperBuilderContext;
import org.elasticsearch.index.mapper.MapperParsingException;
import org.elasticsearch.index.mapper.MappingParserContext;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorSimilarity;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.OptionValues;

/** Parses, merges and writes the mapping of a {@code stream_vector} field. */
final class StreamVectorBuilder extends FieldMapper.Builder {
  private static final int MAX_DIMS = DenseVectorFieldMapper.MAX_DIMS_COUNT;

  /**
   * Elasticsearch would also let {@code fields} and {@code copy_to} in, then ignore the first and
   * fail every array with the second.
   */
  private static final List<String> KEYS =
      List.of("type", "dims", "similarity", "index_options", "meta", "synthetic_source_keep");

  private final Parameter<Integer> dims =
      new Parameter<>(
          "dims",
          false,
          () -> null,
          (field, context, node) -> parse(field, node, StreamVectorBuilder::parseDims),
          mapper -> cast(mapper).fieldType().getVectorDimensions(),
          XContentBuilder::field,
          Objects::toString);

  private final Parameter<VectorSimilarity> similarity =
      new Parameter<>(
              "similarity",
              false,
              () -> VectorSimilarity.COSINE,
              (field, context, node) -> parse(field, node, StreamVectorBuilder::parseSimilarity),
              mapper -> cast(mapper).fieldType().getSimilarity(),
              XContentBuilder::field,
              Objects::toString)
          .alwaysSerialize();

  private final Parameter<VectorIndexOptions> indexOptions =
      new Parameter<>(
          "index_options",
          true,
          () -> VectorIndexOptions.DEFAULT,
          (field, context, node) -> parse(field, node, VectorIndexOptions::parse),
          mapper -> cast(mapper).indexOptions(),
          (out, name, options) -> out.field(name, options.given()),
          Objects::toString) {
        @Override
        protected void toXContent(XContentBuilder out, boolean includeDefaults) throws IOException {
          if (includeDefaults) {
            out.field(name, get().effective());
          } else {
            super.toXContent(out, false);
          }
        }
      };

  private final Parameter<Map<String, String>> meta = Parameter.metaParam();

  private final MappingParserContext parserContext;

  StreamVectorBuilder(String name, MappingParserContext parserContext) {
    super(name);
    this.parserContext = parserContext;
    StreamVectorFieldMapper.guardUpdates(indexOptions);
  }

  /** Reads a field's definition, removing from {@code node} what it has read. */
  static StreamVectorBuilder fromMapping(
      String name, Map<String, Object> node, MappingParserContext context) {
    node.forEach(
        (key, value) -> {
          if (!KEYS.contains(key)) {
            throw new MapperParsingException(
                "unknown parameter [%s] on mapper [%s] of type [%s]: found [%s : %s], allowed are %s"
                    .formatted(key, name, DENSE_TYPE, key, value, KEYS));
          }
        });
    StreamVectorBuilder builder = new StreamVectorBuilder(name, context);
    builder.parse(name, context, node);
    if (builder.dims.get() == null) {
      throw refusal(name, "[dims] is required and must be between 1 and " + MAX_DIMS);
    }
    return builder;
  }

  @Override
  protected Parameter<?>[] getParameters() {
    return new Parameter<?>[] {dims, similarity, indexOptions, meta};
  }

  @Override
  public String contentType() {
    return DENSE_TYPE;
  }

  @Override
  public StreamVectorFieldMapper build(MapperBuilderContext context) {
    EngineSwitch.requireOn(
        parserContext.getIndexSettings(),
        context.buildFullName(leafName()),
        context.getMergeReason());
    VectorIndexOptions options =
        parse(leafName(), null, _ -> indexOptions.get().checkedFor(dims.get()));
    return new StreamVectorFieldMapper(
        denseVector(context), options, parserContext, builderParams(this, context));
  }

  private DenseVectorFieldMapper denseVector(MapperBuilderContext context) {
    Map<String, Object> node = new HashMap<>();
    node.put("dims", dims.get());
    node.put("similarity", similarity.get().toString());
    node.put("meta", meta.get());
    // Some index modes and versions have other defaults for these two.
    node.put("element_type", "float");
    node.put("index", true);
    // No such index is built; the type only shapes queries. A flat type would bypass the reader's
    // search, and an unquantized one would ignore rescore_vector. This one rescores on request
    // only.
    node.put("index_options", new HashMap<>(Map.of("type", "int8_hnsw")));
    return (DenseVectorFieldMapper)
        DenseVectorFieldMapper.PARSER.parse(leafName(), node, parserContext).build(context);
  }

  private static int parseDims(Object node) {
    int dims = OptionValues.integer("dims", node);
    if (dims < 1 || dims > MAX_DIMS) {
      throw OptionValues.refusal("dims", "between 1 and " + MAX_DIMS, node);
    }
    return dims;
  }

  private static VectorSimilarity parseSimilarity(Object node) {
    return OptionValues.oneOf("similarity", node, List.of(VectorSimilarity.values()));
  }

  /** Adds the field's name to a refusal of one of its parameters. */
  private static <T> T parse(String field, Object node, Function<Object, T> parser) {
    try {
      return parser.apply(node);
    } catch (IllegalArgumentException e) {
      throw refusal(field, e.getMessage());
    }
  }

  private static MapperParsingException refusal(String field, String cause) {
    return new MapperParsingException(
        "invalid mapping for field [%s] of type [%s]: %s".formatted(field, DENSE_TYPE, cause));
  }

  private static StreamVectorFieldMapper cast(FieldMapper mapper) {
    return (StreamVectorFieldMapper) mapper;
  }
}
