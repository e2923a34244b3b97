package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.search.vectors.VectorData;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.WireVersions;
import org.freshet.search.Target;

/** A query's dense vector as a string. Only the field tells whether that holds floats or bytes. */
record EncodedVector(String text) implements VectorSource.Given {
  /** Throws unless the text is hexadecimal or base64, and short enough for some field. */
  static EncodedVector of(String text) {
    QueryVector.checkDimensions(text.length() / 4 * 3 / Float.BYTES);
    try {
      // Hexadecimal digits are among those of base64, which needs no padding.
      Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw OptionValues.refusal(QUERY_VECTOR, QueryVector.ALLOWED, text);
    }
    return new EncodedVector(text);
  }

  @Override
  public Optional<float[]> floats() {
    byte[] bytes = Base64.getDecoder().decode(text);
    float[] values = new float[bytes.length / Float.BYTES];
    ByteBuffer.wrap(bytes).asFloatBuffer().get(values);
    return bytes.length % Float.BYTES == 0 ? Optional.of(values) : Optional.empty();
  }

  @Override
  public Target toTarget(VectorField field, SearchExecutionContext context) {
    if (field.elements().areBytes()) {
      DenseVectorFieldType type = (DenseVectorFieldType) context.getFieldType(field.name());
      VectorData bytes = VectorData.decodeQueryVector(text, type.getElementType(), field.dims());
      return QueryVector.ofBytes(bytes.asByteVector(), field, type);
    }
    return new QueryVector(floats().orElseThrow(this::notFloats)).toTarget(field, context);
  }

  /** Older nodes search only floats, and get them decoded. */
  @Override
  public Given sendable(WireVersions wire) {
    return wire.areCurrent() ? this : new QueryVector(floats().orElseThrow(this::notFloats));
  }

  private IllegalArgumentException notFloats() {
    String found = Base64.getDecoder().decode(text).length + " bytes in base64";
    return OptionValues.refusal(QUERY_VECTOR, QueryVector.ALLOWED, found);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeByte(ENCODED);
    out.writeString(text);
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    out.field(QUERY_VECTOR, text);
  }
}
