package org.freshet.tools.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** One index or alias of a cluster, whose failures are worded for the user. */
public record Index(JsonClient client, String name) {
  /** Refuses a name that would stand for several indices, or for a route. */
  public Index {
    if (name.isEmpty() || name.startsWith("_") || name.contains("*") || name.contains(",")) {
      throw new IllegalArgumentException("[" + name + "] is not the name of one index");
    }
  }

  /**
   * Sends a request below the index's path, which must succeed.
   *
   * @param attempt what it does to the index, such as "search"
   */
  public JsonNode call(String attempt, String method, String path, Object body) throws IOException {
    return send(method, path, body).orThrow(attempt + " [" + name + "]");
  }

  /** The same with a reply of any status. */
  public JsonClient.Reply send(String method, String path, Object body) throws IOException {
    return client.send(method, JsonClient.segment(name) + path, body);
  }

  /** Its mapping, if it exists. For an alias, that of the last index by name: the newest. */
  public Optional<ObjectNode> mapping() throws IOException {
    JsonClient.Reply reply = send("GET", "/_mapping", null);
    if (reply.status() == 404) {
      return Optional.empty();
    }
    return reply.orThrow("read the mapping of [" + name + "]").properties().stream()
        .max(Map.Entry.comparingByKey())
        .map(index -> object(index.getValue().path("mappings")));
  }

  /** The mapping that templates would give it, as far as the user may know. */
  public ObjectNode templateMapping() throws IOException {
    String path = "/_index_template/_simulate_index" + JsonClient.segment(name);
    return object(client.send("POST", path, null).body().at("/template/mappings"));
  }

  /** Runs a search, all of whose shards must succeed. */
  public JsonNode search(Object request) throws IOException {
    return call("search", "POST", "/_search?allow_partial_search_results=false", request);
  }

  private static ObjectNode object(JsonNode node) {
    return node instanceof ObjectNode object ? object : JsonNodeFactory.instance.objectNode();
  }
}
