package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.freshet.tools.rest.JsonClient;

/**
 * A stream of documents that come and go, and the record of those that are acknowledged. A
 * document's fields follow from its id. For one thread at a time.
 */
final class Ledger {
  /** Once the stream has filled up, each new document displaces a random one. */
  static final int LIVE = 7500;

  static final List<String> DENSE_FIELDS = List.of("v", "coded");
  static final String FIELDS =
      """
      'v': {'type': 'stream_vector', 'dims': 24, 'similarity': 'l2_norm'},
      'coded': {'type': 'stream_vector', 'dims': 24, 'similarity': 'l2_norm', 'index_options': {'type': 'ivfadc', 'lists': 16}},
      'terms': {'type': 'stream_sparse_vector'}, 'n': {'type': 'integer'}, '@timestamp': {'type': 'date'}
      """;

  /** For the same documents in an index that can do without the plugin. */
  static final String STOCK_FIELDS =
      """
      'v': {'type': 'dense_vector', 'dims': 24, 'similarity': 'l2_norm'},
      'coded': {'type': 'dense_vector', 'dims': 24, 'similarity': 'l2_norm', 'index_options': {'type': 'hnsw'}},
      'terms': {'type': 'keyword'}, 'n': {'type': 'integer'}, '@timestamp': {'type': 'date'}
      """;

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int DIMS = 24;
  private static final int QUERIES = 30;

  private final Random random = new Random(1);
  private final List<Integer> live = new ArrayList<>();
  private int next;

  static float[] vector(int id) {
    // Unlike other generators, Random promises the same numbers in every JDK.
    Random random = new Random(id * 0x9E3779B97F4A7C15L);
    float[] vector = new float[DIMS];
    for (int i = 0; i < DIMS; i++) {
      vector[i] = (float) random.nextGaussian();
    }
    return vector;
  }

  /** The body of the next bulk request. It can be sent again, and must be until it succeeds. */
  String nextBulk(int documents) {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < documents; i++, next++) {
      if (live.size() == LIVE) {
        lines.append(json("{'delete': {'_id': '%d'}}\n", live.remove(random.nextInt(LIVE))));
      }
      live.add(next);
      lines.append(json("{'index': {'_id': '%d'}}\n", next)).append(document(next)).append('\n');
    }
    return lines.toString();
  }

  static String document(int id) {
    return json(
        "{'v': '%1$s', 'coded': '%1$s', 'terms': ['all', 'own%2$d'], 'n': %2$d, '@timestamp': 1%2$012d}",
        Vectors.base64(vector(id)), id);
  }

  /** Asserts that the copies on a node hold the live documents and no others, and find them. */
  void assertHeld(TestIndex index, String node) throws IOException {
    assertHeld(index, node, "subset_knn", Map.of());
    for (String field : DENSE_FIELDS) {
      index.assertHasStages(field);
    }
  }

  /** The same with nothing that needs the plugin. */
  void assertHeldForStock(TestIndex index, String node) throws IOException {
    assertHeld(index, node, "knn", Map.of("num_candidates", 100));
  }

  private void assertHeld(TestIndex index, String node, String query, Map<String, Object> options)
      throws IOException {
    String id = index.client().get("/_nodes/" + node).get("nodes").fieldNames().next();
    String route =
        index.path("_search?allow_partial_search_results=false&preference=_prefer_nodes:" + id);
    JsonNode all =
        index.client().post(route, json("{'size': 10000, '_source': {'exclude_vectors': false}}"));
    assertThat(Hit.ids(Hit.all(all)).stream().sorted().toList()).isEqualTo(live);
    for (JsonNode hit : all.at("/hits/hits")) {
      int doc = hit.get("_id").asInt();
      assertThat(hit.at("/_source/terms").toString()).contains("own" + doc);
      for (String field : DENSE_FIELDS) {
        assertThat(JSON.treeToValue(hit.get("_source").get(field), float[].class))
            .containsExactly(vector(doc));
      }
    }
    for (String field : DENSE_FIELDS) {
      Map<String, Object> clause = new HashMap<>(options);
      clause.put("field", field);
      assertThat(recall(index.client(), route, query, clause))
          .as("recall of " + field)
          .isGreaterThan(0.9);
    }
  }

  private double recall(JsonClient client, String route, String type, Map<String, Object> clause)
      throws IOException {
    Map<Integer, float[]> vectors = new HashMap<>();
    live.forEach(doc -> vectors.put(doc, vector(doc)));
    double sum = 0;
    for (int i = 1; i <= QUERIES; i++) {
      float[] query = vector(-i);
      clause.put("query_vector", query);
      Object search = Map.of(type, clause);
      sum +=
          Hit.recall(
              Hit.all(client.post(route, Map.of("query", search, "_source", false))),
              10,
              live.stream().mapToInt(Integer::intValue),
              doc -> Similarity.L2_NORM.score(query, vectors.get(doc)));
    }
    return sum / QUERIES;
  }
}
