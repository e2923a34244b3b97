package org.freshet.tools.table;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.ArrayUtil;

/** Reads JSON into the values of a {@link Row}, without an object for each number of a vector. */
final class JsonValues {
  private JsonValues() {}

  /** The value at the parser's current token. */
  static Object read(JsonParser parser) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> object(parser);
      case START_ARRAY -> array(parser);
      case VALUE_NUMBER_INT ->
          parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
              ? parser.getText()
              : (Object) parser.getLongValue();
      case VALUE_NUMBER_FLOAT -> parser.getDoubleValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      case VALUE_NULL -> null;
      default -> parser.getText();
    };
  }

  /** The items of a value that is an array; none for any other. */
  static List<?> items(Object value) {
    return switch (value) {
      case double[] numbers -> Arrays.stream(numbers).boxed().toList();
      case List<?> items -> items;
      case null, default -> List.of();
    };
  }

  /** A copy of an object's members. */
  static Map<String, Object> byName(Map<?, ?> members) {
    Map<String, Object> values = new LinkedHashMap<>();
    members.forEach((name, value) -> values.put(name.toString(), value));
    return values;
  }

  private static Map<String, Object> object(JsonParser parser) throws IOException {
    Map<String, Object> members = new LinkedHashMap<>();
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      parser.nextToken();
      Object value = read(parser);
      if (value != null) {
        members.put(name, value);
      }
    }
    return members;
  }

  private static Object array(JsonParser parser) throws IOException {
    double[] numbers = new double[64];
    int count = 0;
    JsonToken token = parser.nextToken();
    // A whole number must stay one, so a list that holds any has an object for each.
    while (token == JsonToken.VALUE_NUMBER_FLOAT) {
      numbers = ArrayUtil.grow(numbers, count + 1);
      numbers[count++] = parser.getDoubleValue();
      token = parser.nextToken();
    }
    if (token == JsonToken.END_ARRAY && count > 0) {
      return Arrays.copyOf(numbers, count);
    }
    List<Object> items = new ArrayList<>(Arrays.stream(numbers, 0, count).boxed().toList());
    for (; token != JsonToken.END_ARRAY; token = parser.nextToken()) {
      items.add(read(parser));
    }
    return items;
  }
}
