package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/** Where a load writes: an index, an alias or a data stream, which may not exist yet. */
final class Target {
  private final Index index;
  private final boolean exists;
  private final ObjectNode mapping;
  private final String writeIndex;
  private final boolean hasOlder;

  /** Looks it up. Throws if it cannot take documents, or might take one twice. */
  Target(Index index) throws IOException {
    this.index = index;
    JsonClient.Reply reply = index.send("GET", "/_mapping", null);
    exists = reply.status() != 404;
    if (exists) {
      JsonNode indices = reply.orThrow("read the mapping of [" + index.name() + "]");
      writeIndex = writeIndexOf(index.name());
      hasOlder = indices.size() > 1;
      mapping =
          indices.has(writeIndex)
              ? indices.get(writeIndex).withObjectProperty("mappings")
              : index.mapping().orElseGet(JsonNodeFactory.instance::objectNode);
    } else {
      writeIndex = index.name();
      hasOlder = false;
      mapping = index.templateMapping();
    }
    // So that a load which could not look for its rows stops before it changes anything.
    olderHomes(List.of("any"));
  }

  /** Whether a mapping is that of a data stream, or of a template that makes them. */
  static boolean isOfDataStream(JsonNode mapping) {
    return mapping.at("/_data_stream_timestamp/enabled").asBoolean();
  }

  Index index() {
    return index;
  }

  boolean exists() {
    return exists;
  }

  /** That of the index that takes its writes, or else of its templates. */
  ObjectNode mapping() {
    return mapping;
  }

  boolean isDataStream() {
    return isOfDataStream(mapping);
  }

  /** Whether later documents may go to an index that a template makes. */
  boolean rollsOver() {
    return isDataStream() || !writeIndex.equals(index.name());
  }

  /**
   * Creates it. A data stream takes its settings from its template alone.
   *
   * @param definition mappings, and any settings
   */
  void create(Map<String, Object> definition) throws IOException {
    if (!isDataStream()) {
      index.call("create", "PUT", "", definition);
      return;
    }
    String path = "/_data_stream" + JsonClient.segment(index.name());
    JsonClient.Reply reply = index.client().send("PUT", path, null);
    if (!reply.body().path("error").isTextual()) {
      reply.orThrow("create [" + index.name() + "]");
    } else {
      // That is how a node without the route answers, as ./freshet node does. It still makes the
      // stream for a document, even for one that it then refuses for lack of a time.
      JsonClient.Reply refusal = index.send("POST", "/_doc", "{}");
      if (index.mapping().isEmpty()) {
        refusal.orThrow("create [" + index.name() + "]");
      }
    }
    extend(definition.get("mappings"));
  }

  void extend(Object additions) throws IOException {
    index.call("add fields to", "PUT", "/_mapping", additions);
  }

  /** Makes what has been written visible, if the user may. Otherwise that comes in its own time. */
  void refresh() throws IOException {
    index.send("POST", "/_refresh?ignore_unavailable=true", null);
  }

  boolean hasOlderIndices() {
    return hasOlder;
  }

  /**
   * By id, the index before a rollover that holds each of these documents, if one does. Throws
   * unless all those indices answer, since a document that is overlooked would be written twice.
   */
  Map<String, String> olderHomes(List<String> ids) throws IOException {
    Map<String, String> homes = new HashMap<>();
    if (!hasOlder) {
      return homes;
    }
    Object query =
        Map.of(
            "filter", Map.of("ids", Map.of("values", ids)),
            "must_not", Map.of("term", Map.of("_index", writeIndex)));
    // An id may be in several indices, so this asks for as many hits as a search can give.
    Object request = Map.of("size", 10_000, "_source", false, "query", Map.of("bool", query));
    JsonClient.Reply reply =
        index.send(
            "POST",
            "/_search?allow_partial_search_results=false&ignore_unavailable=false",
            request);
    if (reply.status() != 200) {
      throw new IOException(
          ("cannot search the older indices of [%s] for rows that are there already: %s. They must"
                  + " be open, and you need the privilege read%s")
              .formatted(
                  index.name(),
                  JsonClient.reason(reply.body()),
                  isDataStream() ? "" : "; or give --index " + writeIndex + " to ignore them"));
    }
    for (JsonNode hit : reply.body().at("/hits/hits")) {
      homes.merge(
          hit.path("_id").asText(),
          hit.path("_index").asText(),
          (a, b) -> a.compareTo(b) > 0 ? a : b);
    }
    return homes;
  }

  /** A user who may not resolve the name learns of these faults from the first write. */
  private String writeIndexOf(String name) throws IOException {
    JsonNode found =
        index.client().send("GET", "/_resolve/index" + JsonClient.segment(name), null).body();
    if (found.path("aliases").size() == 1) {
      return writeIndexOf(writerOf(name, found.at("/aliases/0/indices")));
    }
    JsonNode backing = found.at("/data_streams/0/backing_indices");
    if (!backing.isEmpty()) {
      return backing.get(backing.size() - 1).asText();
    }
    if (found
        .at("/indices/0/attributes")
        .valueStream()
        .anyMatch(a -> a.asText().equals("closed"))) {
      throw new IOException(
          "[%s] is closed; open it with POST /%s/_open, or give another --index"
              .formatted(name, name));
    }
    return name;
  }

  private String writerOf(String alias, JsonNode members) throws IOException {
    JsonNode flags =
        index
            .client()
            .send("GET", "/_alias" + JsonClient.segment(alias), null)
            .orThrow("read the alias [" + alias + "]");
    for (JsonNode member : members) {
      JsonNode flag =
          flags.path(member.asText()).path("aliases").path(alias).path("is_write_index");
      if (flag.asBoolean(members.size() == 1)) {
        return member.asText();
      }
    }
    throw new IOException(
        "the alias [%s] has no write index; set is_write_index on one of %s, or name it with --index"
            .formatted(alias, members));
  }
}
