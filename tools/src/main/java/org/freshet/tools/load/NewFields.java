package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.HashMap;
import java.util.Map;

/** The definitions of the fields that a mapping lacks, each within its object. */
final class NewFields {
  /** The longest keyword that Lucene takes in any script. */
  private static final int MAX_KEYWORD_CHARS = 8191;

  private final Map<String, JsonNode> mapped;
  private final ObjectNode mapping = JsonNodeFactory.instance.objectNode();
  private final Map<String, ObjectNode> definitions = new HashMap<>();

  /** Nothing yet, for a mapping that has these fields. */
  NewFields(Map<String, JsonNode> mapped) {
    this.mapped = mapped;
  }

  /** Lets a text field be sorted, counted and matched whole, as Elasticsearch's own guess does. */
  static void addKeywordTo(ObjectNode text) {
    text.putObject("fields")
        .putObject("keyword")
        .put("type", Type.KEYWORD.toString())
        .put("ignore_above", TextProfile.KEYWORD_CHARS);
  }

  /**
   * Adds a field, and returns its definition for further parameters.
   *
   * @param object the path of the object that holds it, or null
   * @param field its whole path
   */
  ObjectNode add(String object, String field, Type type) {
    ObjectNode added = place(object, field).put("type", type.toString());
    if (type == Type.KEYWORD || type == Type.FLATTENED) {
      added.put("ignore_above", MAX_KEYWORD_CHARS);
    }
    return added;
  }

  boolean has(String field) {
    return definitions.containsKey(field);
  }

  /** A mapping of them alone. */
  ObjectNode mapping() {
    return mapping.deepCopy();
  }

  private ObjectNode place(String object, String field) {
    ObjectNode holder = object == null ? mapping : holder(object);
    String name = object == null ? field : field.substring(object.length() + 1);
    definitions.put(field, holder.withObjectProperty("properties").putObject(name));
    return definitions.get(field);
  }

  /** An object that is mapped is named again, with its type, which an update may not change. */
  private ObjectNode holder(String object) {
    if (definitions.containsKey(object)) {
      return definitions.get(object);
    }
    int dot = object.lastIndexOf('.');
    String outer = dot < 0 ? null : object.substring(0, dot);
    return place(mapped.containsKey(outer) ? outer : null, object)
        .put("type", mapped.get(object).path("type").asText(Type.OBJECT.toString()));
  }
}
