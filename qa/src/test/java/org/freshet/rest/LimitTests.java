package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.qa.SlowSuite;
import org.junit.Test;

/** Each documented limit can be reached, and whatever passes it is a 400, on a heap of 512 MB. */
public class LimitTests extends RestTestCase {
  /** The most, the name in the refusal, and the field's parameters. */
  private static final String MAPPINGS =
      """
      4096 dims 'dims': %d
      256 means 'dims': 8, 'index_options': {'means': %d}
      256 max_degree 'dims': 8, 'index_options': {'max_degree': %d}
      2048 build_window 'dims': 8, 'index_options': {'build_window': %d}
      1024 subspaces 'dims': 4096, 'index_options': {'type': 'pq_tree', 'subspaces': %d}
      65536 lists 'dims': 8, 'index_options': {'type': 'ivfadc', 'lists': %d}
      128 m 'dims': 8, 'index_options': {'type': 'hnsw', 'm': %d}
      3200 ef_construction 'dims': 8, 'index_options': {'type': 'hnsw', 'ef_construction': %d}
      """;

  /** The most, the name in the refusal, the route, and the members beside the field and vector. */
  private static final String REQUESTS =
      """
      10000 k _search 'k': %d
      10000 num_candidates _search 'num_candidates': %d
      1024 traversal.size _search 'traversal': {'type': 'beam', 'size': %d}
      1024 traversal.restarts _search 'traversal': {'type': 'hill_climb', 'restarts': %d}
      10000 k _freshet/join 'k': %d
      10000 size _freshet/join 'k': 1, 'size': %d
      10000 size _freshet/group 'similarity': 1, 'size': %d
      100000 max_members _freshet/group 'similarity': 1, 'max_members': %d
      """;

  /**
   * A third of the heap as a list of maps. A larger document would get a 429 before it is parsed.
   */
  private static final String FLOOD = "[" + "{},".repeat(3_000_000) + "{}]";

  @Test
  public void numbersInMappings() throws IOException {
    for (String line : MAPPINGS.lines().toList()) {
      String[] parts = line.split(" ", 3);
      String body =
          "{'mappings': {'properties': {'v': {'type': 'stream_vector', " + parts[2] + "}}}}";
      assertLimit("PUT", "/test", body, Integer.parseInt(parts[0]), parts[1]);
      client.delete("/test");
    }
  }

  @Test
  public void numbersInRequests() throws IOException {
    TestIndex index = smallIndex();
    for (String line : REQUESTS.lines().toList()) {
      String[] parts = line.split(" ", 4);
      String members = "'field': 'v', " + parts[3];
      String body =
          parts[2].equals("_search")
              ? "{'query': {'subset_knn': {'query_vector': [1, 0], " + members + "}}}"
              : "{" + members + "}";
      assertLimit("POST", index.path(parts[2]), body, Integer.parseInt(parts[0]), parts[1]);
    }
  }

  @Test
  public void vectorsThatAreTooLong() throws IOException {
    TestIndex index = smallIndex();
    String query = "{'query': {'subset_knn': {'field': '%s', 'query_vector': %s}}}";
    for (int dims : List.of(4097, 1_500_000)) {
      String array = "[" + "1,".repeat(dims - 1) + "1]";
      for (String vector : List.of(array, "'" + Vectors.base64(new float[dims]) + "'")) {
        assertRefused("POST", index.path("_search"), json(query, "v", vector), "at most 4096");
        assertRefused("POST", index.path("_doc"), json("{'v': %s}", vector), "[v]");
      }
    }
    client.post(index.path("_doc"), json("{'s': %s}", terms(65_536)));
    index.search(json(query, "s", terms(65_536)));
    client.post(index.path("_doc"), Map.of("s", List.of("x".repeat(32_766))));
    Map<String, String> refusals =
        Map.of(
            terms(65_537),
            "at most 65536",
            terms(1_000_000),
            "at most 65536",
            "['" + "x".repeat(32_767) + "']",
            "at most 32766");
    for (Map.Entry<String, String> refusal : refusals.entrySet()) {
      String vector = refusal.getKey();
      assertRefused("POST", index.path("_search"), json(query, "s", vector), refusal.getValue());
      assertRefused("POST", index.path("_doc"), json("{'s': %s}", vector), refusal.getValue());
    }
  }

  @Test
  public void floodsOfValues() throws IOException {
    TestIndex index = smallIndex();
    for (String member : List.of("k", "like", "time_range", "query_vector", "unknown")) {
      String body = json("{'query': {'subset_knn': {'%s': [%s]}}}", member, FLOOD);
      assertRefused("POST", index.path("_search"), body, member + "] must hold at most 1000");
    }
    assertRefused("POST", index.path("_doc"), json("{'s': {'a': %s}}", FLOOD), "at most 1000");
    String body = json("{'field': %s}", FLOOD);
    assertRefused("POST", index.path("_freshet/reconfigure"), body, "at most 1000");
    assertRefused("POST", index.path("_freshet/group"), body, "at most 500000");
    String cursor = Base64.getUrlEncoder().encodeToString(body.getBytes(StandardCharsets.UTF_8));
    assertRefused("POST", index.path("_freshet/join"), Map.of("cursor", cursor), "at most 500");
  }

  @Test
  public void aJoinPagesUnderAsManyIdsAsAFilterMayHave() throws IOException {
    String route = smallIndex().path("_freshet/join");
    String body = "{'field': 'v', 'k': 1, 'size': 1, 'filter': {'terms': {'_id': %s}}}";
    JsonNode first = client.post(route, json(body, terms(65_536)));
    assertThat(client.post(route, Map.of("cursor", first.get("cursor"))).get("pairs")).hasSize(1);
  }

  @Test
  public void theGreatestOptionsFitTheHeap() throws IOException {
    SlowSuite.only();
    List<float[]> vectors = new Vectors().units(1100, 4096);
    for (String options :
        List.of(
            "'bits': 8, 'means': 256, 'max_degree': 256, 'build_window': 2048",
            "'type': 'hnsw', 'm': 128, 'ef_construction': 3200",
            "'type': 'pq_inverted', 'subspaces': 1024, 'rotate': true, 'lists': 65536",
            "'type': 'ivfadc', 'subspaces': 1024, 'rotate': true, 'lists': 65536",
            "'type': 'pq_tree', 'subspaces': 1024")) {
      String field = "'v': {'type': 'stream_vector', 'dims': 4096, 'index_options': {%s}}";
      TestIndex index = TestIndex.create(client, "test", "", field.formatted(options));
      index.add(vectors, 3);
      index.merge();
      index.assertServes("v", vectors.get(7), 7);
      client.delete("/test");
    }
  }

  private static void assertLimit(String method, String path, String body, int most, String name)
      throws IOException {
    for (long past : List.of(most + 1L, (long) Integer.MAX_VALUE, Long.MAX_VALUE)) {
      assertRefused(method, path, json(body, past), "[" + name + "]", "[" + past + "]");
    }
    client.send(method, path, json(body, most)).orThrow("reach the limit of " + name);
  }

  private static String terms(int count) {
    return IntStream.range(0, count)
        .mapToObj(term -> "'" + term + "'")
        .collect(Collectors.joining(",", "[", "]"));
  }

  private static TestIndex smallIndex() throws IOException {
    String fields =
        "'v': {'type': 'stream_vector', 'dims': 2}, 's': {'type': 'stream_sparse_vector'}";
    TestIndex index = TestIndex.create(client, "test", "", fields);
    index.add(0, 5, id -> json("{'v': [1, %d], 's': ['a']}", id));
    return index;
  }
}
