package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * The copies of one index's shards at one moment.
 *
 * @param health the cluster's word on them
 * @param all what each that is started says of itself
 */
record Copies(Index index, JsonNode health, List<JsonNode> all) {
  static Copies of(Index index) throws IOException {
    JsonNode reply = index.call("inspect the shards of", "GET", "/_freshet/copies", null);
    if (reply.at("/_shards/failed").asInt() > 0) {
      throw new IOException(
          "cannot inspect every shard of [%s]: %s"
              .formatted(index.name(), JsonClient.reason(reply.path("_shards"))));
    }
    return new Copies(
        index, index.client().get(healthPath(index)), reply.path("copies").valueStream().toList());
  }

  /**
   * Waits until every primary is started and no copy is on its way. A replica is not yet on its way
   * while the master looks for its files, so this first gives so many copies a minute to start.
   */
  static void await(Index index, int expected) throws IOException {
    String settled =
        "?wait_for_status=yellow&wait_for_no_initializing_shards=true"
            + "&wait_for_no_relocating_shards=true&wait_for_events=languid&timeout=1h";
    String path = healthPath(index);
    index.client().send("GET", path + "?timeout=1m&wait_for_active_shards=" + expected, null);
    index
        .client()
        .send("GET", path + settled, null)
        .orThrow("wait for the shards of [" + index.name() + "]");
  }

  private static String healthPath(Index index) {
    return "/_cluster/health" + JsonClient.segment(index.name());
  }

  /** Throws unless all that are on a node have answered, and every shard has a primary. */
  Copies requireSettled() throws IOException {
    if (health.path("unassigned_primary_shards").asInt() > 0) {
      throw new IOException(
          "[" + index.name() + "] lacks a primary shard; try again when it is back");
    } else if (health.path("initializing_shards").asInt() > 0
        || health.path("relocating_shards").asInt() > 0
        || health.path("active_shards").asInt() != all.size()) {
      throw new IOException(
          "shards of [" + index.name() + "] are recovering or moving; try again afterwards");
    }
    return this;
  }

  /** Throws if a copy that cannot be seen may come back with Freshet's files. */
  Copies requireAll() throws IOException {
    if (absent() > 0) {
      throw new IOException(
          ("%d copies of shards of [%s] are on no running node, and may hold Freshet's files. Run"
                  + " this again when they are back, or lower index.number_of_replicas to give them up")
              .formatted(absent(), index.name()));
    }
    return this;
  }

  /** How many are unassigned, and may come back with the files that they had. */
  int absent() {
    return all.stream().mapToInt(copy -> copy.path("absent_copies").asInt()).sum();
  }

  /** Each {@code dense_vector}, those within other fields too, and why it would stay stock. */
  SortedMap<String, Optional<String>> denseVectors() {
    SortedMap<String, Optional<String>> fields = new TreeMap<>();
    for (JsonNode copy : all) {
      for (Map.Entry<String, JsonNode> field : copy.path("dense_vectors").properties()) {
        fields.put(
            field.getKey(), Optional.ofNullable(field.getValue().path("reason").textValue()));
      }
    }
    return fields;
  }

  /** The fields of which any holds a Freshet file. */
  SortedSet<String> freshetFields() {
    SortedSet<String> fields = new TreeSet<>();
    all.forEach(copy -> copy.path("freshet_fields").forEach(field -> fields.add(field.asText())));
    return fields;
  }
}
