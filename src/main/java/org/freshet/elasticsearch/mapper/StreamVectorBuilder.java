package org.freshet.elasticsearch.mapper;

import static org.freshet.elasticsearch.common.VectorField.DENSE_TYPE;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.elasticsearch.common.logging.HeaderWarning;
import org.elasticsearch.index.mapper.FieldMapper;
import org.elasticsearch.index.mapper.FieldMapper.Parameter;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MapperBuilderContext;
import org.elasticsearch.index.mapper.MapperParsingException;
import org.elasticsearch.index.mapper.MapperService.MergeReason;
import org.elasticsearch.index.mapper.MappingParserContext;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorSimilarity;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.IndexType;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.VectorField;

/** Parses, merges and writes the mapping of a {@code stream_vector} field. */
final class StreamVectorBuilder extends FieldMapper.Builder {
  private static final int MAX_DIMS = DenseVectorFieldMapper.MAX_DIMS_COUNT;

  /**
   * Elasticsearch would also let {@code fields} and {@code copy_to} in, then ignore the first and
   * fail every array with the second.
   */
  private static final List<String> KEYS =
      List.of(
          "type",
          "dims",
          "similarity",
          "element_type",
          "index",
          "index_options",
          "meta",
          "synthetic_source_keep");

  private final Parameter<ElementType> elementType =
      new Parameter<>(
          "element_type",
          false,
          () -> ElementType.FLOAT,
          (field, context, node) -> parse(field, node, this::parseElementType),
          mapper -> cast(mapper).fieldType().getElementType(),
          (out, name, type) -> out.field(name, type.toString()),
          Objects::toString);

  private final Parameter<Boolean> indexed =
      Parameter.indexParam(mapper -> cast(mapper).fieldType().isSearchable(), true);

  /** Null until the first vector sets it. */
  private final Parameter<Integer> dims =
      new Parameter<Integer>(
              "dims",
              true,
              () -> null,
              (field, context, node) ->
                  parse(field, node, given -> OptionValues.integer("dims", given)),
              mapper -> VectorField.dimsOf(cast(mapper).fieldType()),
              XContentBuilder::field,
              Objects::toString)
          .setSerializerCheck((_, _, value) -> value != null);

  private final Parameter<VectorSimilarity> similarity =
      new Parameter<>(
              "similarity",
              false,
              this::defaultSimilarity,
              (field, context, node) -> parse(field, node, StreamVectorBuilder::parseSimilarity),
              mapper -> cast(mapper).fieldType().getSimilarity(),
              XContentBuilder::field,
              Objects::toString)
          .setSerializerCheck((_, _, value) -> value != null);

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
          if (includeDefaults && indexed.get()) {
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
    StreamVectorFieldMapper.guardUpdates(dims, indexOptions);
  }

  /** Reads a field's definition, removing from {@code node} what it has read. */
  static Mapper.Builder fromMapping(
      String name, Map<String, Object> node, MappingParserContext context) {
    // Some clients write these out although they are empty.
    node.remove("fields", Map.of());
    node.remove("copy_to", List.of());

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
    parse(name, builder, StreamVectorBuilder::checked);
    // The stock codec gives the format for bits only to its own mapper. In any other they would be
    // compared as bytes.
    return builder.elementType.get() == ElementType.BIT
            && EngineSwitch.isFollower(context.getIndexSettings())
        ? builder.within()
        : builder;
  }

  /** Sets what the first vector has shown. */
  StreamVectorBuilder dims(int count) {
    dims.setValue(count);
    return this;
  }

  @Override
  protected Parameter<?>[] getParameters() {
    return new Parameter<?>[] {elementType, dims, indexed, similarity, indexOptions, meta};
  }

  @Override
  public String contentType() {
    return DENSE_TYPE;
  }

  @Override
  public StreamVectorFieldMapper build(MapperBuilderContext context) {
    String field = context.buildFullName(leafName());
    EngineSwitch.requireOn(parserContext.getIndexSettings(), field, context.getMergeReason());
    DenseVectorFieldMapper denseVector =
        parse(leafName(), context, _ -> (DenseVectorFieldMapper) checked().within().build(context));
    VectorIndexOptions options = indexOptions.get();
    String standIn =
        takesAnyType() ? options.standIn() : options.type().equals("hnsw") ? IndexType.AUTO : null;
    if (standIn != null
        && context.getMergeReason() != MergeReason.MAPPING_RECOVERY
        && !context.getMergeReason().isAutoUpdate()) {
      HeaderWarning.addWarning(
          "field [{}] of type [{}] serves the index type [{}] as [{}], and ignores its options",
          field,
          DENSE_TYPE,
          options.type(),
          standIn);
    }
    return new StreamVectorFieldMapper(
        denseVector, options, parserContext, builderParams(this, context));
  }

  /**
   * Bytes and bits have one index type of Freshet's, and take only the options of a stock field.
   */
  private boolean takesAnyType() {
    return indexed.get() && VectorField.hasFloats(elementType.get());
  }

  /** Throws unless the parameters fit each other. */
  private StreamVectorBuilder checked() {
    VectorIndexOptions options = indexOptions.get();
    if (dims.get() != null && elementType.get() != ElementType.BIT) {
      if (dims.get() < 1 || dims.get() > MAX_DIMS) {
        throw OptionValues.refusal("dims", "between 1 and " + MAX_DIMS, dims.get());
      }
      options.checkFor(dims.get());
    }
    if (options.isStock()) {
      stock(options.given());
    } else if (!indexed.get() && !options.given().isEmpty()) {
      // For Elasticsearch's own refusal of any options.
      stock(Map.of("type", "flat"));
    } else if (!takesAnyType() && !options.stage().equals(AutoOptions.DEFAULT)) {
      throw new IllegalArgumentException(
          "[element_type] cannot be [%s] when using index type [%s] with %s"
              .formatted(elementType.get(), options.type(), options.given()));
    }
    return this;
  }

  /** The builder of the stock mapper within. */
  private Mapper.Builder within() {
    if (takesAnyType()) {
      // No such index is built; the type only shapes queries. A flat type would bypass the
      // reader's search, and an unquantized one would ignore rescore_vector. This one rescores on
      // request only.
      return stock(Map.of("type", "int8_hnsw"));
    }
    return stock(indexOptions.get().isStock() ? indexOptions.get().given() : null);
  }

  /** Has Elasticsearch parse and check this field as a {@code dense_vector}. */
  private Mapper.Builder stock(Map<String, Object> options) {
    Map<String, Object> node = new HashMap<>();
    // Some index modes and versions have other defaults for these two.
    node.put("element_type", elementType.get().toString());
    node.put("index", indexed.get());
    node.put("meta", meta.get());
    sourceKeepMode.ifPresent(mode -> node.put("synthetic_source_keep", mode.toString()));
    if (dims.get() != null) {
      node.put("dims", dims.get());
    }
    if (similarity.get() != null) {
      node.put("similarity", similarity.get().toString());
    }
    if (options != null) {
      node.put("index_options", new HashMap<>(options));
    }
    return DenseVectorFieldMapper.PARSER.parse(leafName(), node, parserContext);
  }

  private ElementType parseElementType(Object node) {
    String name = String.valueOf(node);
    DenseVectorFieldMapper.PARSER.parse(
        leafName(), new HashMap<>(Map.of("element_type", name)), parserContext);
    return ElementType.fromString(name);
  }

  private VectorSimilarity defaultSimilarity() {
    if (!indexed.get()) {
      return null;
    }
    return elementType.get() == ElementType.BIT
        ? VectorSimilarity.L2_NORM
        : VectorSimilarity.COSINE;
  }

  private static VectorSimilarity parseSimilarity(Object node) {
    return OptionValues.oneOf("similarity", node, List.of(VectorSimilarity.values()));
  }

  /** Adds the field's name to a refusal of one of its parameters. */
  private static <N, T> T parse(String field, N node, Function<N, T> parser) {
    try {
      return parser.apply(node);
    } catch (IllegalArgumentException | MapperParsingException e) {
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
