package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import java.util.Base64;
import java.util.HexFormat;
import org.elasticsearch.index.codec.vectors.BFloat16;
import org.elasticsearch.index.mapper.DocumentParserContext;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.Element;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.xcontent.XContentParser;

/** Takes a field's dimensions from its first vector. They are for good, so it does not guess. */
final class FirstVector {
  private FirstVector() {}

  /** Reads the value that the parser is at. Throws if it can be read in two ways. */
  static int dims(ElementType elements, DocumentParserContext context) throws IOException {
    if (context.parser().currentToken() == XContentParser.Token.VALUE_STRING) {
      String text = context.parser().text();
      if (elements == ElementType.BFLOAT16) {
        return ofBFloat16(Base64.getDecoder().decode(text).length);
      } else if (elements != ElementType.FLOAT && isHexAndBase64(text)) {
        throw ambiguous("the string is both hexadecimal and base64");
      }
    }
    return Element.getElement(elements).parseDimensionCount(context);
  }

  /** Such a field takes values of two bytes and of four. */
  private static int ofBFloat16(int bytes) {
    if (bytes % BFloat16.BYTES != 0) {
      throw new IllegalArgumentException(
          "the Base64 decoded vector byte length [" + bytes + "] is not a multiple of [2]");
    } else if (bytes > 0 && bytes % Float.BYTES == 0) {
      throw ambiguous(
          "the %d bytes in base64 are either %d values of bfloat16 or %d of float"
              .formatted(bytes, bytes / BFloat16.BYTES, bytes / Float.BYTES));
    }
    return bytes / BFloat16.BYTES;
  }

  private static boolean isHexAndBase64(String text) {
    return !text.isEmpty()
        && text.length() % 4 == 0
        && text.chars().allMatch(HexFormat::isHexDigit);
  }

  private static IllegalArgumentException ambiguous(String readings) {
    return new IllegalArgumentException(
        readings + "; set [dims] in the mapping, or give the first vector as an array");
  }
}
