package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Before;
import org.junit.Test;

/**
 * The node takes the routes, parameters and options that the manual lists. It refuses what it does
 * not know, so these requests fail if one of them goes.
 */
public class DocumentedOptionsTests extends RestTestCase {
  private static final String INDICES_OPTIONS =
      "?ignore_unavailable=true&allow_no_indices=true&expand_wildcards=open";
  private static final String FILTER = "{'range': {'n': {'gte': 0}}}";
  private static final String LVQ =
      "'bits': 8, 'residual_bits': 4, 'means': 2, 'raw_vectors': true";
  private static final String PQ = "'subspaces': 2, 'rotate': true";

  private TestIndex index;

  @Before
  public void fillIndex() throws IOException {
    index =
        TestIndex.create(
            client,
            "test",
            "",
            """
            'v': {'type': 'stream_vector', 'dims': 3, 'index_options': {'type': 'lvq_graph'}},
            'terms': {'type': 'stream_sparse_vector'},
            'n': {'type': 'integer'}, '@timestamp': {'type': 'date'}
            """);
    index.add(
        0,
        6,
        id ->
            Map.of(
                "v",
                List.of(1, id, 2),
                "terms",
                List.of("all", "own" + id),
                "n",
                id,
                "@timestamp",
                "2025-06-01"));
  }

  @Test
  public void settings() throws IOException {
    assertThat(
            client
                .get("/test/_settings/index.freshet.*")
                .at("/test/settings/index/freshet")
                .has("enabled"))
        .isTrue();
    String path = "/_cluster/settings?include_defaults&filter_path=defaults.thread_pool.freshet*";
    assertThat(client.get(path).at("/defaults/thread_pool/freshet_pairs").fieldNames())
        .toIterable()
        .contains("size", "queue_size");
  }

  @Test
  public void mappings() throws IOException {
    TestIndex.create(client, "test-mappings", "'index.freshet.enabled': true", "");
    String common = "'meta': {'unit': 'm'}, 'synthetic_source_keep': 'none'";
    for (Similarity similarity : Similarity.values()) {
      map("stream_vector", json("'dims': 4, 'similarity': '%s', %s", similarity, common));
    }
    for (String similarity : List.of("cosine", "jaccard")) {
      map("stream_sparse_vector", json("'similarity': '%s', %s", similarity, common));
    }
    for (String neighborhood : List.of("vamana", "fixed", "log", "log_sat")) {
      mapOptions(
          "lvq_graph",
          json(
              "%s, 'neighborhood': '%s', 'max_degree': 16, 'build_window': 32, 'alpha': 1.1",
              LVQ, neighborhood));
    }
    // Without a type, an option of graphs brings the others.
    map("stream_vector", "'dims': 4, 'index_options': {'max_degree': 16}");
    mapOptions("auto", LVQ);
    mapOptions("lvq_lists", LVQ + ", 'lists': 4");
    mapOptions("lvq_lists", "'lists': 'auto'");
    mapOptions("lvq_flat", LVQ);
    for (String type : List.of("pq_inverted", "ivfadc")) {
      mapOptions(type, PQ + ", 'lists': 4");
      mapOptions(type, "'subspaces': 'auto', 'lists': 'auto'");
    }
    mapOptions("pq_tree", PQ);
    mapOptions("hnsw", "'m': 8, 'ef_construction': 50");
  }

  private void mapOptions(String type, String options) throws IOException {
    String members = json("'dims': 4, 'index_options': {'type': '%s', %s}", type, options);
    map("stream_vector", members);
  }

  private void map(String type, String members) throws IOException {
    String name = "f" + Integer.toHexString(members.hashCode() ^ type.hashCode());
    String field = json("{'type': '%s', %s}", type, members);
    client.put("/test-mappings/_mapping", json("{'properties': {'%s': %s}}", name, field));
    JsonNode shown = client.get("/test-mappings/_mapping/field/" + name + "?include_defaults=true");
    assertThat(shown.findValue("mapping").get(name).get("type").asText()).isEqualTo(type);
  }

  @Test
  public void queries() throws IOException {
    for (String own : List.of("subset_knn 'k': 2", "vector_range 'similarity': 0.1")) {
      String[] parts = own.split(" ", 2);
      for (String members :
          List.of(
              "'field': 'v', 'query_vector': [1, 2, 3], 'boost': 2, '_name': 'a', 'filter': "
                  + FILTER,
              "'field': 'v', 'query_vector': '%s', 'filter': [%s]"
                  .formatted(Vectors.base64(1, 2, 3), FILTER),
              "'field': 'terms', 'query_vector': {'all': 1}",
              "'field': 'v', 'like': {'id': '1', 'index': 'test', 'routing': '1'}",
              """
              'field': 'v', 'query_vector': [1, 2, 3], 'time_range': {'field': '@timestamp',
                'gte': '2025', 'lt': '2026', 'format': 'uuuu', 'time_zone': 'UTC'}
              """,
              """
              'field': 'v', 'query_vector': [1, 2, 3],
              'time_range': {'gt': '2025-01-01', 'lte': '2026-01-01'}
              """)) {
        query(parts[0], parts[1] + ", " + members);
      }
    }
    String target = "'field': 'v', 'query_vector': [1, 2, 3], ";
    query("vector_range", target + "'similarity': 0.1, 'exact': true");
    for (String members :
        List.of(
            "'target_recall': 0.9, 'strategy': 'auto', 'traversal': {'type': 'best_first'}",
            "'num_candidates': 20, 'strategy': 'scan', 'traversal': {'type': 'beam', 'size': 4}",
            "'strategy': 'index', 'traversal': {'type': 'hill_climb', 'restarts': 4}")) {
      query("subset_knn", target + members);
    }
    query(
        "knn",
        target
            + "'k': 2, 'num_candidates': 20, 'similarity': 0.1, 'rescore_vector': {'oversample': 2}"
            + ", 'filter': "
            + FILTER);
  }

  private void query(String name, String members) throws IOException {
    String clause = json("{%s}", members);
    assertThat(Hit.all(index.search(json("{'query': {'%s': %s}}", name, clause))))
        .as(clause)
        .isNotEmpty();
  }

  @Test
  public void routes() throws Exception {
    route("GET", "stages", INDICES_OPTIONS, null);
    String pairs = "'field': 'v', 'similarity': 0.5, 'exact': true, 'filter': " + FILTER;
    route("POST", "group", INDICES_OPTIONS, pairs + ", 'min_size': 2, 'size': 5, 'max_members': 3");
    String join =
        pairs
            + ", 'k': 2, 'keep_alive': '1m', 'right': {'index': 'test', 'field': 'v', 'filter': %s}"
                .formatted(FILTER);
    String cursor =
        route("POST", "join", INDICES_OPTIONS, join + ", 'size': 1").get("cursor").asText();
    route("POST", "join", "", "'size': 100, 'cursor': '" + cursor + "'");
    route("POST", "recall", INDICES_OPTIONS, "'field': 'v', 'sample': 2, 'filter': " + FILTER);
    String settings = "'settings': [{'target_recall': 0.9}, {'num_candidates': 5}]";
    route("POST", "recall", "", "'field': 'v', 'k': 2, 'query_vectors': [[1, 2, 3]], " + settings);
    route("POST", "reconfigure", INDICES_OPTIONS, "'field': 'v'");
    String task =
        route("POST", "reconfigure", "?wait_for_completion=false", null).get("task").asText();
    await("the task ends", () -> client.get("/_tasks/" + task).get("completed").asBoolean());
  }

  private JsonNode route(String method, String name, String parameters, String members)
      throws IOException {
    String path = index.path("_freshet/" + name + parameters);
    return client.send(method, path, members == null ? null : json("{%s}", members)).orThrow(path);
  }
}
