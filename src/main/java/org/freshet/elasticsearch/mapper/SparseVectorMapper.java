package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.lucene.index.IndexableField;
import org.elasticsearch.index.mapper.DocumentParserContext;
import org.elasticsearch.index.mapper.DocumentParsingException;
import org.elasticsearch.index.mapper.FieldMapper;
import org.elasticsearch.index.mapper.FieldMapper.Parameter;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.MapperBuilderContext;
import org.elasticsearch.index.mapper.MapperParsingException;
import org.elasticsearch.index.mapper.MappingParserContext;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.SparseValues;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.Metric;
import org.freshet.search.SparseVectorFields;
import org.freshet.sparse.SparseVector;

/** The {@code stream_sparse_vector} field. It needs neither Freshet's codec nor its engine. */
@Internal
public final class SparseVectorMapper extends FieldMapper implements VectorField.Source {
  private static final List<String> KEYS =
      List.of("type", "similarity", "meta", "synthetic_source_keep");
  private static final List<Metric> METRICS = List.of(Metric.SPARSE_COSINE, Metric.JACCARD);

  private final Metric metric;

  /** Whether the index keeps nothing but columns, and has to rebuild the source from them. */
  private final boolean columnar;

  private SparseVectorMapper(
      String name, MappedFieldType type, Metric metric, boolean columnar, BuilderParams params) {
    super(name, type, params);
    this.metric = metric;
    this.columnar = columnar;
  }

  /** Reads a field's definition, removing from {@code node} what it has read. */
  public static FieldMapper.Builder fromMapping(
      String name, Map<String, Object> node, MappingParserContext context) {
    try {
      if (context.isWithinMultiField()) {
        throw new IllegalArgumentException("it cannot be a multi-field");
      }
      OptionValues.allowOnly(node, KEYS);
      SparseBuilder builder = new SparseBuilder(name);
      builder.parse(name, context, node);
      return builder;
    } catch (IllegalArgumentException e) {
      throw new MapperParsingException(
          "field [%s] of type [%s]: %s".formatted(name, VectorField.SPARSE_TYPE, e.getMessage()),
          e);
    }
  }

  private static final class SparseBuilder extends FieldMapper.Builder {
    private final Parameter<Metric> similarity =
        new Parameter<>(
                "similarity",
                false,
                METRICS::getFirst,
                (_, _, node) -> OptionValues.oneOf("similarity", node, METRICS),
                mapper -> ((SparseVectorMapper) mapper).metric,
                (out, name, value) -> out.field(name, value.toString()),
                Objects::toString)
            .alwaysSerialize();
    private final Parameter<Map<String, String>> meta = Parameter.metaParam();

    SparseBuilder(String name) {
      super(name);
    }

    @Override
    protected Parameter<?>[] getParameters() {
      return new Parameter<?>[] {similarity, meta};
    }

    @Override
    public String contentType() {
      return VectorField.SPARSE_TYPE;
    }

    @Override
    public SparseVectorMapper build(MapperBuilderContext context) {
      SparseFieldType type =
          new SparseFieldType(context.buildFullName(leafName()), meta.getValue());
      return new SparseVectorMapper(
          leafName(),
          type,
          similarity.getValue(),
          context.isStrictColumnar(),
          builderParams(this, context));
    }
  }

  @Override
  public VectorField vectorField() {
    return new VectorField(fullPath(), 0, metric);
  }

  @Override
  protected String contentType() {
    return VectorField.SPARSE_TYPE;
  }

  @Override
  public FieldMapper.Builder getMergeBuilder() {
    return new SparseBuilder(leafName()).init(this);
  }

  @Override
  public boolean parsesArrayValue() {
    return true;
  }

  @Override
  protected boolean supportsParsingObject() {
    return true;
  }

  @Override
  public void parse(DocumentParserContext context) throws IOException {
    // A dot in a term makes no object.
    boolean wasWithinLeaf = context.path().isWithinLeafObject();
    context.path().setWithinLeafObject(true);
    try {
      parseCreateField(context);
    } catch (IllegalArgumentException e) {
      throw new DocumentParsingException(
          context.parser().getTokenLocation(),
          "failed to parse field [%s] of type [%s] in %s: %s"
              .formatted(
                  fullPath(),
                  VectorField.SPARSE_TYPE,
                  context.documentDescription(),
                  e.getMessage()),
          e);
    } finally {
      context.path().setWithinLeafObject(wasWithinLeaf);
    }
  }

  /** An empty vector has no direction and no size, so it counts as none. */
  @Override
  protected void parseCreateField(DocumentParserContext context) throws IOException {
    if (context.parser().currentToken() == XContentParser.Token.VALUE_NULL) {
      return;
    }
    Map<String, Float> weights = SparseValues.parse(context.parser());
    if (weights.isEmpty()) {
      return;
    }
    if (context.doc().getByKey(fullPath()) != null) {
      throw new IllegalArgumentException("a document can have only one vector in this field");
    }
    List<IndexableField> fields = SparseVectorFields.of(fullPath(), SparseVector.of(weights));
    context.doc().addWithKey(fullPath(), fields.getFirst());
    context.doc().addAll(fields.subList(1, fields.size()));
  }

  /** Elsewhere a synthetic source keeps the vector as it was written, be it as a list of terms. */
  @Override
  protected SyntheticSourceSupport syntheticSourceSupport() {
    return columnar
        ? new SyntheticSourceSupport.Native(() -> new SparseSourceLoader(fullPath(), leafName()))
        : super.syntheticSourceSupport();
  }
}
