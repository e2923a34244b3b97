package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.freshet.tools.rest.JsonClient;

/** An index whose documents have numbers for ids and, as a rule, their vector in {@code v}. */
record TestIndex(JsonClient client, String name) {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Settings and properties are the members of a JSON object, without its braces. */
  static TestIndex create(JsonClient client, String name, String settings, String properties)
      throws IOException {
    // Without timed refreshes, a test decides which segments there are.
    client.put(
        "/" + name,
        json(
            """
            {'settings': {'number_of_replicas': 0, 'refresh_interval': -1%s},
             'mappings': {'properties': {%s}}}
            """,
            settings.isEmpty() ? "" : ", " + settings, properties));
    return new TestIndex(client, name);
  }

  /** The path of one of this index's routes. */
  String path(String route) {
    return "/" + name + "/" + route;
  }

  /** Indexes the documents with ids in [from, to) and returns the reply, errors and all. */
  JsonNode bulk(int from, int to, IntFunction<Object> source) throws IOException {
    StringBuilder lines = new StringBuilder();
    for (int id = from; id < to; id++) {
      lines.append(json("{'index': {'_id': '%d'}}\n", id));
      Object document = source.apply(id);
      lines.append(document instanceof String text ? text : JSON.writeValueAsString(document));
      lines.append('\n');
    }
    return client.post(path("_bulk?refresh=true"), lines.toString());
  }

  /** Adds one segment to each shard, with the documents whose ids are in [from, to). */
  void add(int from, int to, IntFunction<Object> source) throws IOException {
    assertThat(bulk(from, to, source).findValues("error")).isEmpty();
  }

  /** Adds the vectors in so many segments. A vector's position is its id and its {@code n}. */
  void add(List<float[]> vectors, int segments) throws IOException {
    for (int i = 0; i < segments; i++) {
      add(
          i * vectors.size() / segments,
          (i + 1) * vectors.size() / segments,
          id -> Map.of("v", Vectors.base64(vectors.get(id)), "n", id));
    }
  }

  void delete(int from, int to) throws IOException {
    StringBuilder lines = new StringBuilder();
    for (int id = from; id < to; id++) {
      lines.append(json("{'delete': {'_id': '%d'}}\n", id));
    }
    assertThat(client.post(path("_bulk?refresh=true"), lines.toString()).findValues("error"))
        .isEmpty();
  }

  /** Merges each shard into one segment. */
  void merge() throws IOException {
    JsonNode reply = client.post(path("_forcemerge?max_num_segments=1"), null);
    assertThat(reply.at("/_shards/failed").asInt(-1)).as("failed shards in %s", reply).isZero();
    client.post(path("_refresh"), null);
  }

  void awaitShards() throws IOException {
    client.get(
        "/_cluster/health/" + name + "?wait_for_status=yellow&wait_for_no_initializing_shards");
  }

  /** A document's vector in {@code _source}, from the copy that the preference picks. */
  float[] vector(int id, String preference) throws IOException {
    String route = "_doc/" + id + "?_source_exclude_vectors=false";
    JsonNode reply =
        client.get(path(route + (preference.isEmpty() ? "" : "&preference=" + preference)));
    return JSON.treeToValue(reply.at("/_source/v"), float[].class);
  }

  JsonNode search(String body) throws IOException {
    return client.post(path("_search"), body);
  }

  /** Searches {@code v}. Each option is a member of the {@code knn} object. */
  List<Hit> knn(float[] query, int k, String... options) throws IOException {
    return knn("v", query, k, options);
  }

  List<Hit> knn(String field, float[] query, int k, String... options) throws IOException {
    String knn = knnClause(field, query, k, options);
    return Hit.all(search(json("{'size': %d, '_source': false, 'knn': %s}", k, knn)));
  }

  static String knnClause(String field, float[] query, int k, String... options) {
    return json(
        "{'field': '%s', 'query_vector': %s, 'k': %d, 'num_candidates': %d%s}",
        field,
        Arrays.toString(query),
        k,
        Math.max(k, 100),
        options.length == 0 ? "" : ", " + String.join(", ", options));
  }

  /**
   * The bytes that a field keeps in one part: vec (floats), veq (codes), residuals or vex (graph or
   * lists).
   */
  long bytes(String field, String part) throws IOException {
    return client
        .get(path("_stats/dense_vector"))
        .at("/indices/" + name + "/primaries/dense_vector/off_heap/fielddata")
        .path(field)
        .path(part + "_size_bytes")
        .asLong();
  }

  /** Asserts that the vector's own document comes first, and that Freshet wrote the field. */
  void assertServes(String field, float[] vector, int id) throws IOException {
    assertThat(Hit.ids(knn(field, vector, 1))).containsExactly(id);
    assertHasStages(field);
  }

  /** The stock engine would fall back to plain HNSW, which has no stages. */
  void assertHasStages(String field) throws IOException {
    assertThat(client.get(path("_freshet/stages")).findValuesAsText("field")).contains(field);
  }
}
