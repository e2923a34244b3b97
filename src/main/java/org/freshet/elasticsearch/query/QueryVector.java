package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import org.apache.lucene.util.ArrayUtil;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.Element;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorSimilarity;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.VectorData;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.SparseValues;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.search.Metric;
import org.freshet.search.Target;
import org.freshet.sparse.SparseVector;

/** A query's dense vector as it was given. */
final class QueryVector implements VectorSource.Given {
  static final String NAME = QUERY_VECTOR;

  static final String ALLOWED = "terms, an array of numbers, or big-endian floats in base64";

  private static final String ZERO = "has zero magnitude, which [cosine] does not allow";

  private final float[] values;

  QueryVector(float... values) {
    this.values = values;
  }

  @Override
  public Optional<float[]> floats() {
    return Optional.of(values);
  }

  /** Reads a dense vector or a sparse one. The first element of an array tells which. */
  static Given parse(XContentParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> new QueryTerms(SparseVector.of(SparseValues.parse(parser)));
      case START_ARRAY ->
          parser.nextToken() == Token.VALUE_STRING
              ? new QueryTerms(SparseVector.of(SparseValues.restOfArray(parser)))
              : restOfArray(parser);
      case VALUE_STRING -> EncodedVector.of(parser.text());
      default -> throw OptionValues.refusal(NAME, ALLOWED, BoundedValue.parameter(NAME, parser));
    };
  }

  private static QueryVector restOfArray(XContentParser parser) throws IOException {
    float[] values = new float[512];
    int count = 0;
    for (Token token = parser.currentToken();
        token != Token.END_ARRAY;
        token = parser.nextToken()) {
      checkDimensions(count + 1);
      values = ArrayUtil.grow(values, count + 1);
      values[count] =
          token == Token.VALUE_NUMBER
              ? parser.floatValue()
              : OptionValues.number(NAME + "[" + count + "]", BoundedValue.parameter(NAME, parser));
      count++;
    }
    return new QueryVector(Arrays.copyOf(values, count));
  }

  static void checkDimensions(int dims) {
    if (dims > FreshetVectorsFormat.MAX_DIMENSIONS) {
      throw new IllegalArgumentException(
          "[%s] must have at most %s dimensions but has more"
              .formatted(NAME, FreshetVectorsFormat.MAX_DIMENSIONS));
    }
  }

  @Override
  public Target toTarget(VectorField field, SearchExecutionContext context) {
    if (context.getFieldType(field.name()) instanceof DenseVectorFieldType dense) {
      return field.elements().areBytes()
          ? ofBytes(VectorData.fromFloats(values).asByteVector(), field, dense)
          : Target.dense(field.name(), forField(dense));
    }
    throw new IllegalArgumentException(
        "the query vector for field [%s] has numbers, but the field takes %s"
            .formatted(field.name(), SparseValues.ALLOWED));
  }

  /** Throws unless the bytes fit the field. */
  static Target ofBytes(byte[] bytes, VectorField field, DenseVectorFieldType type) {
    int dims = field.elements().floats(bytes.length);
    if (dims != field.dims()) {
      throw wrongDimensions(type, dims);
    } else if (field.metric() == Metric.COSINE && Arrays.equals(bytes, new byte[bytes.length])) {
      throw refusal(type, ZERO);
    }
    return Target.dense(field.name(), field.elements(), bytes);
  }

  private static IllegalArgumentException wrongDimensions(DenseVectorFieldType field, int dims) {
    return refusal(
        field,
        "has [%s] dimensions, but the field has [%s]".formatted(dims, field.getVectorDimensions()));
  }

  private float[] forField(DenseVectorFieldType field) {
    if (values.length != field.getVectorDimensions()) {
      throw wrongDimensions(field, values.length);
    }
    double squaredNorm = 0;
    for (float value : values) {
      squaredNorm += (double) value * value;
    }
    float rounded = (float) squaredNorm;
    if (!Float.isFinite(rounded)) {
      throw refusal(field, whyNotFinite());
    }
    boolean unit = Element.getElement(field.getElementType()).isUnitVector(rounded);
    if (field.getSimilarity() == VectorSimilarity.DOT_PRODUCT && !unit) {
      throw refusal(
          field,
          "must be of unit length under [dot_product] but has the squared norm [" + rounded + "]");
    }
    if (field.getSimilarity() == VectorSimilarity.COSINE && rounded == 0) {
      throw refusal(field, ZERO);
    }
    return field.isNormalized() && !unit ? dividedBy(Math.sqrt(squaredNorm)) : values;
  }

  private String whyNotFinite() {
    for (int i = 0; i < values.length; i++) {
      if (!Float.isFinite(values[i])) {
        return "must hold finite floats but has [" + values[i] + "] at position [" + i + "]";
      }
    }
    return "has a squared norm that overflows a float";
  }

  private float[] dividedBy(double norm) {
    double factor = 1 / norm;
    float[] scaled = new float[values.length];
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] = (float) (values[i] * factor);
    }
    return scaled;
  }

  private static IllegalArgumentException refusal(DenseVectorFieldType field, String fault) {
    return new IllegalArgumentException(
        "the query vector for field [" + field.name() + "] " + fault);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeByte(DENSE);
    out.writeFloatArray(values);
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    out.array(NAME, values);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof QueryVector that && Arrays.equals(values, that.values);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(values);
  }
}
