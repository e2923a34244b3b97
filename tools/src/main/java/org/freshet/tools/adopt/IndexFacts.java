package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.freshet.tools.load.Mappings;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * What a conversion needs to know of one index.
 *
 * @param settings flat, with the prefix {@code index.}
 * @param stream the data stream that it backs, or null
 */
public record IndexFacts(
    Index index, JsonNode settings, JsonNode mapping, boolean closed, String stream) {
  static final String ENGINE = "index.freshet.enabled";
  static final String SERVES = "index.freshet.dense_vector";

  /** Those of an index, or of each index behind an alias or a data stream, by name. */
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
              status.equals("close"),
              each.getValue().path("data_stream").textValue()));
    }
    all.sort(Comparator.comparing(IndexFacts::name));
    return all;
  }

  String name() {
    return index.name();
  }

  boolean isOn(String setting) {
    return settings.path(setting).asBoolean();
  }

  /** Whether it is a follower or a mounted snapshot. */
  boolean hasOtherEngine() {
    return isOn("index.xpack.ccr.following_index")
        || settings.path("index.store.type").asText().equals("snapshot");
  }

  boolean isStreamVector(String field) {
    JsonNode definition = Mappings.fields(mapping).get(field);
    return definition != null && definition.path("type").asText().equals("stream_vector");
  }

  /** Whether it maps a type of Freshet's own, as a field or in a dynamic template. */
  boolean mapsOwnTypes() {
    List<String> types = mapping.findValuesAsText("type");
    return types.contains("stream_vector") || types.contains("stream_sparse_vector");
  }

  /** Those of the two settings that it has, and does without once it is given back. */
  List<String> settingsToReset() {
    return (mapsOwnTypes() ? List.of(SERVES) : List.of(SERVES, ENGINE))
        .stream().filter(settings::has).toList();
  }

  /** Whether it has a router or asks for one. The cluster state also tells for a closed index. */
  boolean isRouted() throws IOException {
    return settings.has("index.freshet.router.field")
        || settings.has("index.freshet.router.placed_by")
        || !index
            .client()
            .get(
                "/_cluster/state/metadata"
                    + JsonClient.segment(index.name())
                    + "?filter_path=metadata.indices.**.freshet_router.routings")
            .isEmpty();
  }
}
