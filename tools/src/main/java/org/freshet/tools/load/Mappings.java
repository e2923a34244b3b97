package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads an index's mapping. */
public final class Mappings {
  private Mappings() {}

  /** The paths of the fields of dense vectors, be they Freshet's or stock ones. */
  public static List<String> denseFields(JsonNode mapping) {
    List<String> types = List.of("stream_vector", "dense_vector");
    return fields(mapping).entrySet().stream()
        .filter(field -> types.contains(field.getValue().path("type").asText()))
        .map(Map.Entry::getKey)
        .toList();
  }

  /** The same as {@link #fields(JsonNode)} for a mapping and what is to be added to it. */
  static Map<String, JsonNode> fields(JsonNode mapping, JsonNode additions) {
    Map<String, JsonNode> fields = fields(mapping);
    fields.putAll(fields(additions));
    return fields;
  }

  /** The definitions of all fields and objects, by their dotted paths. */
  public static Map<String, JsonNode> fields(JsonNode mapping) {
    Map<String, JsonNode> fields = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> field : mapping.path("properties").properties()) {
      fields.put(field.getKey(), field.getValue());
      fields(field.getValue())
          .forEach((path, inner) -> fields.put(field.getKey() + "." + path, inner));
    }
    return fields;
  }
}
