package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.Map;

/** Reads an index's mapping. */
final class Mappings {
  private Mappings() {}

  /** The definitions of all fields and objects, by their dotted paths. */
  static Map<String, JsonNode> fields(JsonNode mapping) {
    Map<String, JsonNode> fields = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> field : mapping.path("properties").properties()) {
      fields.put(field.getKey(), field.getValue());
      fields(field.getValue())
          .forEach((path, inner) -> fields.put(field.getKey() + "." + path, inner));
    }
    return fields;
  }
}
