package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.index.codec.vectors.BFloat16;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.elasticsearch.xcontent.XContentType;

/** Reads one field's vector from the source of a document, as the field's mapper will. */
final class SourceVector {
  private final XContentParser parser;
  private final int dims;

  private SourceVector(XContentParser parser, int dims) {
    this.parser = parser;
    this.dims = dims;
  }

  /** Null if there is none of that length. What is wrong with a source is for the shard to say. */
  static float[] of(BytesReference source, XContentType type, String field, int dims) {
    try (XContentParser parser =
        XContentHelper.createParserNotCompressed(XContentParserConfiguration.EMPTY, source, type)) {
      parser.nextToken();
      return new SourceVector(parser, dims).below(field);
    } catch (IOException | IllegalArgumentException _) {
      return null;
    }
  }

  /** Looks in the current value, which may be an object or a list of them, for a dotted path. */
  private float[] below(String path) throws IOException {
    float[] found = null;
    if (parser.currentToken() == Token.START_ARRAY) {
      while (found == null && parser.nextToken() != Token.END_ARRAY) {
        found = below(path);
      }
    } else if (parser.currentToken() == Token.START_OBJECT) {
      while (found == null && parser.nextToken() == Token.FIELD_NAME) {
        String name = parser.currentName();
        while (name.endsWith(".")) {
          // The mapper ignores these.
          name = name.substring(0, name.length() - 1);
        }
        parser.nextToken();
        if (name.equals(path)) {
          found = value();
        } else if (path.startsWith(name + ".")) {
          found = below(path.substring(name.length() + 1));
        } else {
          parser.skipChildren();
        }
      }
    }
    return found;
  }

  private float[] value() throws IOException {
    if (parser.currentToken() == Token.VALUE_NULL) {
      return null;
    }
    float[] vector = new float[dims];
    if (parser.currentToken() == Token.START_ARRAY) {
      int count = 0;
      while (parser.nextToken() == Token.VALUE_NUMBER && count < dims) {
        vector[count++] = parser.floatValue(true);
      }
      require(count == dims && parser.currentToken() == Token.END_ARRAY);
      return vector;
    }
    require(parser.currentToken() == Token.VALUE_STRING);
    ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(parser.text()));
    if (bytes.remaining() == dims * BFloat16.BYTES) {
      BFloat16.bFloat16ToFloat(bytes, vector);
    } else {
      require(bytes.remaining() == dims * Float.BYTES);
      bytes.asFloatBuffer().get(vector);
    }
    return vector;
  }

  private static void require(boolean wellFormed) throws IOException {
    if (!wellFormed) {
      throw new IOException("not a vector of the field");
    }
  }
}
