package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.freshet.tools.load.Mappings;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * What a conversion needs to know of one index.
 *
 * @param settings flat, with the prefix {@code index.}
 */
public record IndexFacts(Index index, JsonNode settings, JsonNode mapping, boolean closed) {
  static final String ENGINE = "index.freshet.enabled";
  static final String SERVES = "index.freshet.dense_vector";

  /** Those of an index, or of each index behind an alias or a data stream. */
  public static List<IndexFacts> of(Index named) throws IOException {
    JsonClient.Reply reply = named.send("GET", "?flat_settings=true&expand_wildcards=all", null);
    if (reply.status() == 404) {
      throw new IOException("there is no index [" + named.name() + "]");
    }
    List<IndexFacts> all = new ArrayList<>();
    for (Map.Entry<String, JsonNode> each :
        reply.orThrow("read [" + named.name() + "]").properties()) {
      Index index = new Index(named.client(), each.getKey());
      String status =
          named
              .client()
              .get("/_cat/indices" + JsonClient.segment(index.name()) + "?format=json&h=status")
              .at("/0/status")
              .asText();
      all.add(
          new IndexFacts(
              index,
              each.getValue().path("settings"),
              each.getValue().path("mappings"),
              status.equals("close")));
    }
    return all;
  }

  boolean isOn(String setting) {
    return settings.path(setting).asBoolean();
  }

  /** The definitions of its {@code dense_vector} fields, by their paths. */
  Map<String, JsonNode> denseVectors() {
    Map<String, JsonNode> fields = new TreeMap<>(Mappings.fields(mapping));
    fields.values().removeIf(field -> !field.path("type").asText().equals("dense_vector"));
    return fields;
  }

  /** Whether it maps a type of Freshet's own, as a field or in a dynamic template. */
  boolean mapsOwnTypes() {
    List<String> types = mapping.findValuesAsText("type");
    return types.contains("stream_vector") || types.contains("stream_sparse_vector");
  }

  /** Whether it has a router or asks for one. The cluster state also tells for a closed index. */
  boolean isRouted() throws IOException {
    return settings.has("index.freshet.router.field")
        || !index
            .client()
            .get(
                "/_cluster/state/metadata"
                    + JsonClient.segment(index.name())
                    + "?filter_path=metadata.indices.**.freshet_router.routings")
            .isEmpty();
  }

  /** Why Freshet will leave a field as it is. Its stage list has the last word. */
  static Optional<String> obstacle(JsonNode field) {
    String elements = field.path("element_type").asText("float");
    String type = field.at("/index_options/type").asText();
    if (!field.path("index").asBoolean(true)) {
      return Optional.of("it has no index");
    } else if (elements.equals("byte") || elements.equals("bit")) {
      return Optional.of("its element_type is " + elements);
    } else if (type.endsWith("flat") || type.equals("bbq_disk")) {
      return Optional.of("its index type is " + type + ", which knn searches by itself");
    }
    return Optional.empty();
  }
}
