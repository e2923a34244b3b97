package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;

/** An index with dense_vector fields that is to be copied into a Freshet one. */
final class SourceIndex {
  /** The settings that a mapping can depend on. */
  private static final List<String> COPIED_SETTINGS =
      List.of(
          "number_of_shards",
          "analysis",
          "similarity",
          "sort",
          "max_ngram_diff",
          "max_shingle_diff",
          "mapping");

  private final Index index;
  private final ObjectNode mapping;
  private final ObjectNode settings;
  private final Map<String, Integer> dims = new LinkedHashMap<>();

  /** Whether {@code _source} may lack the vectors, which must then come from the index itself. */
  private final boolean filtered;

  SourceIndex(Index index, String target) throws IOException {
    this.index = index;
    JsonNode found = index.call("read", "GET", "", null);
    if (found.size() != 1 || found.has(target) || index.name().equals(target)) {
      throw new IllegalArgumentException(
          "--from-index must be one index other than [%s], but [%s] is %s"
              .formatted(
                  target, index.name(), found.propertyStream().map(Map.Entry::getKey).toList()));
    }
    JsonNode definition = found.elements().next();
    mapping = definition.withObjectProperty("mappings");
    settings = definition.withObject("/settings/index").retain(COPIED_SETTINGS);
    Mappings.fields(mapping).forEach((name, field) -> convert(name, (ObjectNode) field));
    if (dims.isEmpty()) {
      throw new IllegalArgumentException("[" + index.name() + "] has no dense_vector of floats");
    }
    List<String> lost = new ArrayList<>();
    mapping.at("/_source/excludes").forEach(name -> lost.add(name.asText()));
    filtered = lost.removeAll(dims.keySet());
    if (!lost.isEmpty()
        || mapping.at("/_source").has("includes")
        || !mapping.at("/_source/enabled").asBoolean(true)) {
      throw new IllegalArgumentException(
          "[%s] does not keep all of its documents' fields, so a copy would lose some: _source is %s"
              .formatted(index.name(), mapping.get("_source")));
    }
    // Freshet keeps vectors out of _source by itself, and restores them for updates.
    mapping.remove("_source");
  }

  List<String> vectorFields() {
    return List.copyOf(dims.keySet());
  }

  /** The body of the request that creates the copy. */
  Map<String, Object> definition() {
    return Map.of("settings", Map.of("index", settings), "mappings", mapping);
  }

  /** Refuses a target that would index the vectors as something else. */
  void requireFits(JsonNode targetMapping) {
    Map<String, JsonNode> fields = Mappings.fields(targetMapping);
    dims.forEach(
        (name, length) -> {
          JsonNode field = fields.get(name);
          if (field == null
              || Type.of(field) != Type.STREAM_VECTOR
              || field.path("dims").asInt() != length) {
            throw new IllegalArgumentException(
                "the index exists, and its field [%s] is not a stream_vector of %d dimensions"
                    .formatted(name, length));
          }
        });
  }

  Rows open() throws IOException {
    return new IndexRows(index, filtered ? vectorFields() : List.of());
  }

  /** Sends a row of {@link #open}. */
  void send(Row row, BulkSender sender) throws IOException {
    Map<String, Object> hit = row.values();
    sender.add(
        row, (String) hit.get("_id"), (String) hit.get("_routing"), Json.bytes(hit.get("_source")));
  }

  /** Vectors of bytes or bits are scored by other formulas, so they stay as they are. */
  private void convert(String name, ObjectNode field) {
    if (field.path("type").asText().equals("dense_vector")
        && field.has("dims")
        && field.path("element_type").asText("float").matches("float|bfloat16")) {
      field.retain("dims", "similarity", "meta").put("type", Type.STREAM_VECTOR.toString());
      dims.put(name, field.get("dims").asInt());
    }
  }
}
