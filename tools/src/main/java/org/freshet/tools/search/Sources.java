package org.freshet.tools.search;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import org.freshet.tools.rest.Index;

/**
 * Fetches fields of documents that are known by {@code _index}, {@code _id} and {@code _routing}.
 */
public final class Sources {
  private static final int BATCH = 500;

  /** More than a batch, since under custom routing each shard may have a document of an id. */
  private static final int MAX_HITS = 1000;

  private Sources() {}

  /** Gives each a {@code _source} with these fields, unless it has been deleted meanwhile. */
  public static void addTo(List<JsonNode> documents, Index index, List<String> fields)
      throws IOException {
    for (List<JsonNode> batch : documents.stream().gather(Gatherers.windowFixed(BATCH)).toList()) {
      addToBatch(batch, index, fields);
    }
  }

  private static void addToBatch(List<JsonNode> batch, Index index, List<String> fields)
      throws IOException {
    // A search, unlike a get, needs no right beyond that on an alias.
    Object request = Map.of("size", MAX_HITS, "_source", fields, "query", query(batch));
    JsonNode hits = index.search(request).at("/hits/hits");
    if (hits.size() == MAX_HITS && batch.size() > 1) {
      addToBatch(batch.subList(0, batch.size() / 2), index, fields);
      addToBatch(batch.subList(batch.size() / 2, batch.size()), index, fields);
      return;
    }
    Map<List<JsonNode>, JsonNode> sources = new HashMap<>();
    hits.forEach(hit -> sources.put(address(hit), hit.get("_source")));
    for (JsonNode document : batch) {
      JsonNode source = sources.get(address(document));
      if (source != null) {
        ((ObjectNode) document).set("_source", source);
      }
    }
  }

  private static Object query(List<JsonNode> documents) {
    Map<JsonNode, List<JsonNode>> ids =
        documents.stream()
            .collect(
                Collectors.groupingBy(
                    document -> document.get("_index"),
                    Collectors.mapping(document -> document.get("_id"), Collectors.toList())));
    List<Object> clauses =
        ids.entrySet().stream().map(some -> within(some.getKey(), some.getValue())).toList();
    return Map.of("bool", Map.of("should", clauses));
  }

  private static Object within(JsonNode index, List<JsonNode> ids) {
    Object inIndex = Map.of("term", Map.of("_index", index));
    return Map.of("bool", Map.of("filter", List.of(inIndex, Map.of("ids", Map.of("values", ids)))));
  }

  private static List<JsonNode> address(JsonNode document) {
    return List.of(document.get("_index"), document.get("_id"), document.path("_routing"));
  }
}
