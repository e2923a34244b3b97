package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import org.apache.lucene.document.KnnFloatVectorField;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.index.codec.vectors.BFloat16;
import org.elasticsearch.index.mapper.DocumentParserContext;
import org.elasticsearch.index.mapper.DocumentParsingException;
import org.elasticsearch.index.mapper.FieldMapper;
import org.elasticsearch.index.mapper.FieldMapper.Parameter;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MappingParserContext;
import org.elasticsearch.index.mapper.SourceLoader;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.Internal;
import org.freshet.codec.StageOptions;
import org.freshet.elasticsearch.common.VectorField;

/**
 * The {@code stream_vector} field: a {@code dense_vector} that Freshet indexes.
 *
 * <p>{@code knn} accepts only Elasticsearch's own field type, which is final, and its mapper cannot
 * be subclassed. So this mapper holds a stock one of the same name, presents that mapper's field
 * type, and leaves values and {@code _source} to it.
 */
@Internal
public final class StreamVectorFieldMapper extends FieldMapper {
  public static final Mapper.TypeParser PARSER = StreamVectorBuilder::fromMapping;

  private final DenseVectorFieldMapper denseVector;
  private final VectorIndexOptions indexOptions;
  private final MappingParserContext parserContext;
  private final boolean hasDims;

  StreamVectorFieldMapper(
      DenseVectorFieldMapper denseVector,
      VectorIndexOptions indexOptions,
      MappingParserContext parserContext,
      BuilderParams params) {
    super(denseVector.leafName(), denseVector.fieldType(), params);
    this.denseVector = denseVector;
    this.indexOptions = indexOptions;
    this.parserContext = parserContext;
    this.hasDims = VectorField.dimsOf(denseVector.fieldType()) != null;
  }

  /** Refuses the updates that cannot work. Only a mapper may set such rules. */
  static void guardUpdates(Parameter<Integer> dims, Parameter<VectorIndexOptions> indexOptions) {
    dims.setMergeValidator((before, after, _) -> before == null || before.equals(after));
    indexOptions.setMergeValidator(
        (before, after, conflicts) -> {
          if (!before.stage().rawVectors() && after.stage().rawVectors()) {
            conflicts.addConflict(
                "index_options",
                "[raw_vectors] cannot change from [false] to [true], which is also its default,"
                    + " because the floats are gone; index them into a new field");
          }
          return true;
        });
  }

  /** The stock mapper within. */
  public DenseVectorFieldMapper denseVector() {
    return denseVector;
  }

  VectorIndexOptions indexOptions() {
    return indexOptions;
  }

  /** How the next segment of this field is to be built. */
  public StageOptions stageOptions() {
    return indexOptions.stage();
  }

  @Override
  public DenseVectorFieldType fieldType() {
    return denseVector.fieldType();
  }

  @Override
  public String typeName() {
    return VectorField.DENSE_TYPE;
  }

  @Override
  protected String contentType() {
    return VectorField.DENSE_TYPE;
  }

  @Override
  public FieldMapper.Builder getMergeBuilder() {
    return new StreamVectorBuilder(leafName(), parserContext).init(this);
  }

  @Override
  public boolean parsesArrayValue() {
    return true;
  }

  @Override
  public void parse(DocumentParserContext context) throws IOException {
    try {
      parseCreateField(context);
    } catch (IllegalArgumentException | ParsingException e) {
      // Most stock refusals leave the field out, and the others name the wrong type.
      String cause = String.valueOf(e.getMessage());
      throw new DocumentParsingException(
          context.parser().getTokenLocation(),
          "failed to parse field [%s] of type [%s] in %s: %s"
              .formatted(
                  fullPath(),
                  VectorField.DENSE_TYPE,
                  context.documentDescription(),
                  cause.replace("[dense_vector]", "[" + VectorField.DENSE_TYPE + "]")),
          e);
    }
  }

  @Override
  protected void parseCreateField(DocumentParserContext context) throws IOException {
    if (hasDims || context.parser().currentToken() == XContentParser.Token.VALUE_NULL) {
      denseVector.parse(context);
      if (fieldType().getElementType() == ElementType.BFLOAT16) {
        round(context);
      }
      return;
    }
    // The stock mapper would ask for a dense_vector. The document is parsed again afterwards.
    int dims = FirstVector.dims(fieldType().getElementType(), context);
    context.addDynamicMapper(((StreamVectorBuilder) getMergeBuilder()).dims(dims), fullPath());
  }

  /** The stock mapper leaves this to the format, and a follower's format is one of floats. */
  private void round(DocumentParserContext context) {
    if (context.doc().getByKey(fullPath()) instanceof KnnFloatVectorField field) {
      float[] vector = field.vectorValue();
      for (int dim = 0; dim < vector.length; dim++) {
        vector[dim] = BFloat16.truncateToBFloat16(vector[dim]);
      }
    }
  }

  @Override
  public SourceLoader.SyntheticVectorsLoader syntheticVectorsLoader() {
    return denseVector.syntheticVectorsLoader();
  }

  @Override
  protected SyntheticSourceSupport syntheticSourceSupport() {
    return new SyntheticSourceSupport.Native(denseVector::syntheticFieldLoader);
  }
}
