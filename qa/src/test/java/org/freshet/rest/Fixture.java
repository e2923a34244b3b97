package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freshet.qa.Released;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;

/**
 * A zipped snapshot repository with the index {@code test}, whose documents have their id in {@code
 * n}. Beside it lies a record of what the build that wrote it read from it: the {@link Contents} on
 * the first line, and a {@link Search} on each other.
 */
record Fixture(Path zip) {
  /** Scores may differ by this much, as sums are taken in other orders. */
  static final double TOLERANCE = 1e-4;

  static final ObjectMapper JSON = new ObjectMapper();

  /** One field of one segment. It is structured if it has its graph, lists or tree. */
  record Stage(
      String segment, String field, String type, int vectors, int deleted, boolean structured) {}

  /** A checksum stands for one member of {@code _source} in all documents, with their ids. */
  record Contents(
      int documents, SortedMap<String, String> checksums, JsonNode mappings, List<Stage> stages) {}

  /** A request that has only one right answer, and that answer. */
  record Search(JsonNode body, List<Hit> hits) {}

  static List<Fixture> released() throws IOException {
    return FileTrees.list(Released.INDICES).stream()
        .filter(file -> file.toString().endsWith(".zip"))
        .sorted()
        .map(Fixture::new)
        .toList();
  }

  Path recordFile() {
    return zip.resolveSibling(this + ".jsonl");
  }

  Contents contents() throws IOException {
    return JSON.readValue(Files.readAllLines(recordFile()).getFirst(), Contents.class);
  }

  List<Search> searches() throws IOException {
    List<Search> searches = new ArrayList<>();
    for (String line : Files.readAllLines(recordFile()).stream().skip(1).toList()) {
      searches.add(JSON.readValue(line, Search.class));
    }
    return searches;
  }

  TestIndex restore(LocalNode node, JsonClient client) throws IOException {
    String name = "fixture-" + Released.checksum(Files.readAllBytes(zip)).substring(0, 12);
    Path repository = node.home().resolve("snapshots").resolve(name);
    if (Files.notExists(repository)) {
      FileTrees.unzip(zip, repository, _ -> true);
    }
    client.put(
        "/_snapshot/" + name,
        json("{'type': 'fs', 'settings': {'location': '%s', 'readonly': true}}", name));
    client.post("/_snapshot/" + name + "/kept/_restore?wait_for_completion", null);
    return new TestIndex(client, "test");
  }

  /** Each document's source with its vectors, by id. */
  static SortedMap<Integer, ObjectNode> documents(TestIndex index) throws IOException {
    JsonNode reply = index.search(json("{'size': 10000, '_source': {'exclude_vectors': false}}"));
    SortedMap<Integer, ObjectNode> documents = new TreeMap<>();
    for (JsonNode hit : reply.at("/hits/hits")) {
      documents.put(hit.get("_id").asInt(), (ObjectNode) hit.get("_source"));
    }
    assertThat(documents).hasSize(Hit.all(reply).size());
    return documents;
  }

  static SortedMap<String, String> checksums(SortedMap<Integer, ObjectNode> documents) {
    Map<String, StringBuilder> texts = new TreeMap<>();
    documents.forEach(
        (id, source) ->
            source.forEachEntry(
                (member, value) ->
                    texts
                        .computeIfAbsent(member, _ -> new StringBuilder())
                        .append(id + "=" + canonical(value) + "\n")));
    SortedMap<String, String> checksums = new TreeMap<>();
    texts.forEach(
        (member, text) ->
            checksums.put(
                member, Released.checksum(text.toString().getBytes(StandardCharsets.UTF_8))));
    return checksums;
  }

  /** The same whatever the order of members, and however a float is printed. */
  private static String canonical(JsonNode value) {
    if (value.isObject()) {
      return value
          .propertyStream()
          .map(member -> member.getKey() + ":" + canonical(member.getValue()))
          .sorted()
          .toList()
          .toString();
    } else if (value.isArray()) {
      return value.valueStream().map(Fixture::canonical).toList().toString();
    }
    return value.isNumber()
        ? Integer.toHexString(Float.floatToIntBits(value.floatValue()))
        : value.asText();
  }

  static JsonNode mappings(TestIndex index) throws IOException {
    return index.client().get(index.path("_mapping")).at("/test/mappings");
  }

  static List<Stage> stages(TestIndex index) throws IOException {
    return index
        .client()
        .get(index.path("_freshet/stages"))
        .get("stages")
        .valueStream()
        .map(
            stage ->
                new Stage(
                    stage.get("segment").asText(),
                    stage.get("field").asText(),
                    stage.get("type").asText(),
                    stage.get("vectors").asInt(),
                    stage.get("deleted").asInt(),
                    stage.at("/bytes/graph").asLong() > 0))
        .toList();
  }

  @Override
  public String toString() {
    return zip.getFileName().toString().replaceFirst("\\.zip$", "");
  }
}
