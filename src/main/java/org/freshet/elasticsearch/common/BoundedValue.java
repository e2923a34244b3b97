package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOSupplier;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.Internal;

/**
 * Reads a part of a request into maps and lists, and gives up on one that has too many values.
 * Those take up to twenty times the heap of their text, which no circuit breaker counts.
 */
@Internal
public final class BoundedValue {
  /** Ample for any parameter that is not a vector or a query. */
  public static final int PARAMETER_VALUES = 1000;

  private final XContentParser parser;
  private final String name;
  private final int maxValues;
  private int values;

  private BoundedValue(XContentParser parser, String name, int maxValues) {
    this.parser = parser;
    this.name = name;
    this.maxValues = maxValues;
  }

  /** The parameter at the parser, of whatever shape, so that a refusal can show it. */
  public static Object parameter(String name, XContentParser parser) throws IOException {
    return new BoundedValue(parser, name, PARAMETER_VALUES).value();
  }

  /** The object that a new parser holds. Each object and array counts as a value too. */
  public static Map<String, Object> body(XContentParser parser, int maxValues) throws IOException {
    return body(parser, maxValues, Map.of());
  }

  /** The same, but some members have readers of their own, which keep their own bounds. */
  public static Map<String, Object> body(
      XContentParser parser, int maxValues, Map<String, IOSupplier<Object>> readers)
      throws IOException {
    parser.nextToken();
    return object("body", parser, maxValues, readers);
  }

  /** The same for the object at the parser. */
  public static Map<String, Object> object(
      String name, XContentParser parser, int maxValues, Map<String, IOSupplier<Object>> readers)
      throws IOException {
    BoundedValue object = new BoundedValue(parser, name, maxValues);
    Token first = parser.currentToken();
    if (first != Token.START_OBJECT) {
      throw OptionValues.refusal(name, "an object", first == null ? "" : object.value());
    }
    return object.object(readers);
  }

  private Object value() throws IOException {
    if (++values > maxValues) {
      throw new IllegalArgumentException(
          "[" + name + "] must hold at most " + maxValues + " values but has more");
    }
    return switch (parser.currentToken()) {
      case START_OBJECT -> object(Map.of());
      case START_ARRAY -> array();
      case VALUE_EMBEDDED_OBJECT -> parser.binaryValue();
      default -> parser.objectText();
    };
  }

  private Map<String, Object> object(Map<String, IOSupplier<Object>> readers) throws IOException {
    Map<String, Object> members = new LinkedHashMap<>();
    while (parser.nextToken() == Token.FIELD_NAME) {
      String key = parser.currentName();
      parser.nextToken();
      members.put(key, readers.containsKey(key) ? readers.get(key).get() : value());
    }
    return members;
  }

  private List<Object> array() throws IOException {
    List<Object> elements = new ArrayList<>();
    while (parser.nextToken() != Token.END_ARRAY) {
      elements.add(value());
    }
    return elements;
  }
}
