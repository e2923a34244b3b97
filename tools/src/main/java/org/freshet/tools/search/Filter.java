package org.freshet.tools.search;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a user gives as {@code --filter}: queries in JSON, or a condition such as {@code price<50}.
 *
 * @param queries all of which must match
 * @param field the field of a condition; null for JSON
 */
public record Filter(List<?> queries, String field) {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final Pattern CONDITION = Pattern.compile("(?s)([^<>=!]+)(!=|[<>]=?+|==?+)(.+)");
  private static final Map<String, String> BOUNDS =
      Map.of("<", "lt", "<=", "lte", ">", "gt", ">=", "gte");

  /** Reads either form. */
  public static Filter parse(String given) {
    String text = given.strip();
    if (text.startsWith("{") || text.startsWith("[")) {
      return ofJson(text);
    }
    Matcher condition = CONDITION.matcher(text);
    if (!condition.matches()) {
      throw new IllegalArgumentException(
          "--filter must be a query in JSON, or a condition such as category=phones or"
              + " 'price<50', but was ["
              + given
              + "]");
    }
    String field = condition.group(1).strip();
    return new Filter(List.of(query(field, condition.group(2), condition.group(3).strip())), field);
  }

  /** The query for the documents that another does not match. */
  public static Object not(Object query) {
    return Map.of("bool", Map.of("must_not", query));
  }

  private static Filter ofJson(String text) {
    try {
      JsonNode json = JSON.readTree(text);
      return new Filter(json.isArray() ? json.valueStream().toList() : List.of(json), null);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(
          "--filter must be a query in JSON: " + e.getOriginalMessage(), e);
    }
  }

  private static Object query(String field, String operator, String value) {
    if (BOUNDS.containsKey(operator)) {
      return Map.of("range", Map.of(field, Map.of(BOUNDS.get(operator), value)));
    }
    // A term query would miss in a text field, whose words are analysed.
    Object equal = Map.of("match", Map.of(field, Map.of("query", value, "operator", "and")));
    return operator.equals("!=") ? not(equal) : equal;
  }
}
