package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;

/** What a column's values are turned into. All but the last are types of a mapping. */
public enum Type {
  KEYWORD,
  TEXT,
  LONG,
  DOUBLE,
  BOOLEAN,
  DATE,
  BINARY,
  OBJECT,
  NESTED,
  FLATTENED,
  STREAM_VECTOR,
  STREAM_SPARSE_VECTOR,
  /** Values go as they are, and the node judges them. */
  OTHER;

  /** How to fill a field that is already mapped. */
  static Type of(JsonNode field) {
    return switch (field.path("type").asText("object")) {
      case "keyword" -> KEYWORD;
      case "text" -> TEXT;
      case "long", "integer", "short", "byte" -> LONG;
      case "double", "float", "half_float", "scaled_float" -> DOUBLE;
      case "boolean" -> BOOLEAN;
      case "date", "date_nanos" ->
          field.path("format").asText("date_optional_time").contains("date_optional_time")
              ? DATE
              : OTHER;
      case "object" -> field.path("enabled").asBoolean(true) ? OBJECT : OTHER;
      case "nested" -> NESTED;
      case "flattened" -> FLATTENED;
      case "stream_vector" -> STREAM_VECTOR;
      case "stream_sparse_vector" -> STREAM_SPARSE_VECTOR;
      default -> OTHER;
    };
  }

  /** Whether its values are objects, each of whose members fills a field. */
  boolean hasMembers() {
    return this == OBJECT || this == NESTED;
  }

  boolean isNumber() {
    return this == LONG || this == DOUBLE;
  }

  boolean isString() {
    return this == KEYWORD || this == TEXT;
  }

  boolean isVector() {
    return this == STREAM_VECTOR || this == STREAM_SPARSE_VECTOR;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
