package org.freshet.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** The route {@code _freshet/recall}. */
public class RecallTests extends RestTestCase {
  private static final int DIMS = 24;
  private static final String ROUTE = "/test/_freshet/recall";
  private static final String FRESHET = "'type': 'stream_vector', 'dims': " + DIMS;

  /** A poor graph of coarse codes, whose hits miss much and whose scores are rough. */
  private static final String POOR_STOCK =
      "'type': 'dense_vector', 'index_options': {'type': 'int4_hnsw', 'm': 2, 'ef_construction': 4}";

  private static final String TASKS = "?actions=indices:data/read/freshet/recall";

  private final Vectors vectors = new Vectors();

  private static TestIndex index(String name, int shards, String field) throws IOException {
    return TestIndex.create(
        client,
        name,
        "'number_of_shards': " + shards,
        json("'n': {'type': 'integer'}, 'v': {%s}", field));
  }

  private static JsonNode measure(String indices, String members, Object... arguments)
      throws IOException {
    return client.post(
        "/" + indices + "/_freshet/recall", json("{'field': 'v', " + members + "}", arguments));
  }

  private static String given(List<float[]> queries) {
    return "'query_vectors': " + queries.stream().map(Arrays::toString).toList();
  }

  private static void assertFigures(JsonNode result, double[] recalls) {
    Arrays.sort(recalls);
    double mean = Arrays.stream(recalls).average().orElseThrow();
    assertThat(mean).as("a recall that tells right from wrong").isBetween(0.05, 0.98);
    assertThat(result.get("recall").asDouble()).isCloseTo(mean, within(1e-6));
    assertThat(result.get("recall_p10").asDouble())
        .isCloseTo(recalls[Math.ceilDiv(recalls.length, 10) - 1], within(1e-6));
    assertThat(result.get("mean_micros").asLong()).isPositive();
  }

  @Test
  public void aStockFieldHasTheRecallThatItsSearchesShow() throws IOException {
    List<float[]> data = vectors.units(600, DIMS);
    List<float[]> queries = vectors.units(12, DIMS);
    TestIndex index = index("test", 3, POOR_STOCK + ", 'similarity': 'l2_norm'");
    index.add(data, 1);
    index.delete(0, 50);
    String filter = "'filter': {'range': {'n': {'lt': 550}}}";
    JsonNode reply = measure("test", "'k': 8, %s, %s", given(queries), filter);

    assertThat(reply.get("queries").asInt()).isEqualTo(12);
    assertThat(reply.get("documents").asInt()).isEqualTo(500);
    assertThat(reply.findValuesAsText("num_candidates")).containsExactly("12", "40", "160");
    assertThat(reply.findValuesAsText("target_recall")).containsExactly("0.9", "0.95", "0.99");
    double[] recalls = new double[queries.size()];
    for (int i = 0; i < recalls.length; i++) {
      float[] query = queries.get(i);
      String knn = "{'size': 8, 'knn': {'field': 'v', 'query_vector': %s, 'k': 8, %s}}";
      List<Hit> hits = Hit.all(index.search(json(knn, Arrays.toString(query), filter)));
      recalls[i] =
          Hit.recall(
              hits,
              8,
              IntStream.range(50, 550),
              id -> Similarity.L2_NORM.score(query, data.get(id)));
    }
    assertFigures(reply.at("/results/3"), recalls);
  }

  @Test
  public void aFreshetFieldHasTheRecallThatItsSearchesShow() throws IOException {
    List<float[]> data = vectors.units(3000, DIMS);
    List<float[]> queries = vectors.units(12, DIMS);
    TestIndex index =
        index(
            "test",
            1,
            FRESHET
                + ", 'index_options': {'type': 'lvq_graph', 'max_degree': 8, 'build_window': 16}");
    index.add(data, 1);
    String settings = "[{'num_candidates': 10}, {'target_recall': 0.5}]";
    JsonNode reply = measure("test", "%s, 'settings': %s", given(queries), settings);

    assertThat(reply.findValues("setting").toString())
        .isEqualTo(json("[{'num_candidates':10}, {'target_recall':0.5}]"));
    List<String> searches =
        List.of(
            "{'query': {'knn': {'field': 'v', 'query_vector': %s, 'k': 10, 'num_candidates': 10}}}",
            "{'query': {'subset_knn': {'field': 'v', 'query_vector': %s, 'target_recall': 0.5}}}");
    for (int setting = 0; setting < searches.size(); setting++) {
      double sum = 0;
      for (float[] query : queries) {
        List<Hit> hits = Hit.all(index.search(json(searches.get(setting), Arrays.toString(query))));
        sum +=
            Hit.recall(
                hits,
                10,
                IntStream.range(0, 3000),
                id -> Similarity.COSINE.score(query, data.get(id)));
      }
      assertThat(reply.at("/results/" + setting + "/recall").asDouble())
          .isCloseTo(sum / queries.size(), within(1e-6));
    }
  }

  @Test
  public void aSampledDocumentIsNotItsOwnNeighbour() throws IOException {
    assertRecallOfAllDocuments(vectors.units(30, 4));
  }

  @Test
  public void aSampleOfSeveralBatchesTakesEachDocumentOnce() throws IOException {
    SlowSuite.only();
    assertRecallOfAllDocuments(vectors.units(300, 4));
  }

  /** Samples more documents than there are, so that it is known which were drawn. */
  private static void assertRecallOfAllDocuments(List<float[]> data) throws IOException {
    TestIndex index = index("test", 1, POOR_STOCK + ", 'similarity': 'max_inner_product'");
    index.add(data, 1);
    JsonNode reply = measure("test", "'k': 1, 'sample': 500, 'settings': [{'num_candidates': 1}]");

    assertThat(reply.get("queries").asInt()).isEqualTo(data.size());
    double[] recalls = new double[data.size()];
    for (int i = 0; i < recalls.length; i++) {
      int self = i;
      String knn = "{'knn': {'field': 'v', 'query_vector': %s, 'k': 2, 'num_candidates': 2}}";
      List<Hit> hits = Hit.all(index.search(json(knn, Arrays.toString(data.get(self)))));
      recalls[i] =
          Hit.recall(
              hits.stream().filter(hit -> hit.id() != self).limit(1).toList(),
              1,
              IntStream.range(0, data.size()).filter(id -> id != self),
              id -> Similarity.dot(data.get(self), data.get(id)));
    }
    assertFigures(reply.at("/results/0"), recalls);
  }

  @Test
  public void indicesAndAliasesAreMeasuredAsOneAndCopiesAreNoMisses() throws IOException {
    List<float[]> few = vectors.units(4, DIMS);
    List<float[]> copies = IntStream.range(0, 60).mapToObj(id -> few.get(id % 4)).toList();
    index("test-new", 2, FRESHET).add(copies, 2);
    index("test-old", 1, "'type': 'dense_vector', 'index_options': {'type': 'flat'}")
        .add(copies, 1);
    TestIndex.create(client, "test-other", "", "").add(0, 1, _ -> Map.of("n", 1));
    client.put("/test-new/_alias/test-few", json("{'filter': {'range': {'n': {'lt': 6}}}}"));

    JsonNode all = measure("test-new,test-old,test-other", "'sample': 3");
    assertThat(all.get("documents").asInt()).isEqualTo(120);
    assertThat(all.findValuesAsText("recall")).hasSize(6).containsOnly("1.0");
    JsonNode fewerThanK = measure("test-few", given(few));
    assertThat(fewerThanK.get("documents").asInt()).isEqualTo(6);
    assertThat(fewerThanK.findValuesAsText("target_recall")).containsExactly("0.9", "0.95", "0.99");
    assertThat(fewerThanK.findValuesAsText("recall")).hasSize(6).containsOnly("1.0");

    for (JsonNode nothing :
        List.of(
            measure("test-new", "'sample': 3, 'filter': {'term': {'n': -1}}"),
            measure("test-new", "%s, 'filter': {'match_none': {}}", given(few.subList(0, 1))),
            measure("test-none*", "'sample': 3"))) {
      assertThat(nothing.get("queries").asInt()).isZero();
      assertThat(nothing.findValues("recall")).hasSize(6).allMatch(JsonNode::isNull);
    }
  }

  @Test
  public void anExactSearchOfEachElementTypeHasFullRecall() throws IOException {
    Map<String, String> fields =
        Map.of(
            "bits", "'element_type': 'bit'",
            "angles", "'element_type': 'byte', 'similarity': 'cosine'",
            "products", "'element_type': 'byte', 'similarity': 'dot_product'",
            "halves", "'element_type': 'bfloat16', 'similarity': 'cosine'",
            "empty", "'element_type': 'float'");
    String mapping = "'%s': {'type': 'dense_vector', %s, 'index_options': {'type': 'flat'}}";
    List<String> properties =
        fields.keySet().stream().map(name -> json(mapping, name, fields.get(name))).toList();
    Random random = new Random(1);
    TestIndex.create(client, "test", "", String.join(", ", properties))
        .add(
            0,
            100,
            _ -> {
              int[] bytes = random.ints(4, -128, 128).toArray();
              return Map.of("bits", bytes, "angles", bytes, "products", bytes, "halves", bytes);
            });
    String request = "{'field': '%s', 'k': 5, %s, 'settings': [{'num_candidates': 5}]}";
    for (String field : fields.keySet()) {
      for (String queries : List.of("'sample': 5", "'query_vectors': [[1, -100, 7, 127]]")) {
        assertThat(client.post(ROUTE, json(request, field, queries)).findValuesAsText("recall"))
            .as("%s on %s", queries, field)
            .containsExactly(field.equals("empty") ? "null" : "1.0");
      }
    }
    assertRefused(
        "POST",
        ROUTE,
        json(request, "angles", "'query_vectors': [[1, 2, 3, 0.5]]"),
        "[query_vectors[0][3]] must be an integer between -128 and 127 but was [0.5]");
  }

  @Test
  public void whatCannotBeMeasuredIsRefusedAndLeavesNothingOpen() throws IOException {
    String fields =
        """
        'v': {'type': 'stream_vector', 'dims': 2},
        'unit': {'type': 'stream_vector', 'dims': 2, 'similarity': 'dot_product'},
        'plain': {'type': 'dense_vector', 'dims': 2, 'index': false},
        'terms': {'type': 'stream_sparse_vector'}
        """;
    TestIndex.create(client, "test", "'number_of_shards': 2", fields)
        .add(0, 4, _ -> json("{'v': [1, 0], 'unit': [1, 0]}"));
    Map<String, String> refusals =
        Map.of(
            "'v', 'sample': 1, 'size': 3", "unknown parameter [size] with value [3]",
            "'w', 'sample': 1", "field [w] is not mapped in [test]",
            "'terms', 'sample': 1", "[terms] is of type [stream_sparse_vector]",
            "'plain', 'sample': 1", "[plain] is mapped with [index: false]",
            "'v', 'query_vectors': [[1, 2], [1]]", "[query_vectors[1]] has [1] dimensions",
            "'v', 'query_vectors': [[0, 0]]", "[query_vectors[0]] has zero magnitude",
            "'unit', 'query_vectors': [[1, 1]]", "must be of unit length");
    for (Map.Entry<String, String> each : refusals.entrySet()) {
      assertRefused("POST", ROUTE, json("{'field': %s}", each.getKey()), each.getValue());
    }
    index("test-wide", 1, FRESHET).add(vectors.units(1, DIMS), 1);
    assertRefused(
        "POST",
        "/test*/_freshet/recall",
        json("{'field': 'v', 'sample': 1}"),
        "has 2 [float] elements and similarity [cosine] in [test] but 24");
    assertThat(openContexts()).isZero();
  }

  @Test
  public void itEndsWithItsTaskOrItsConnectionOrAShard() throws Exception {
    index("test", 2, FRESHET).add(vectors.units(1000, DIMS), 1);
    String request = json("{'field': 'v', 'sample': 1000, 'k': 100}");
    try (ExecutorService caller = Executors.newSingleThreadExecutor()) {
      Future<JsonClient.Reply> reply = caller.submit(() -> client.send("POST", ROUTE, request));
      await("it has begun", () -> openContexts() == 2);
      JsonNode task = client.get("/_tasks" + TASKS + "&detailed");
      assertThat(task.findValue("description").asText()).isEqualTo("indices[test], field[v]");
      assertThat(task.findValue("status").fieldNames()).toIterable().contains("percent", "queries");
      client.post("/_tasks/_cancel" + TASKS, null);
      assertThat(
              reply.get(PROMPTLY.toSeconds(), TimeUnit.SECONDS).body().at("/error/type").asText())
          .isEqualTo("task_cancelled_exception");
      await("the point in time is closed", () -> openContexts() == 0);

      try (Socket socket = new Socket(node.uri().getHost(), node.uri().getPort())) {
        String head =
            "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
                + "Content-Length: %d\r\n\r\n";
        socket
            .getOutputStream()
            .write((head.formatted(ROUTE, request.length()) + request).getBytes(UTF_8));
        await("it has begun again", () -> openContexts() == 2);
      }
      await("the task ends", () -> client.get("/_tasks" + TASKS).get("nodes").isEmpty());
      await("the point in time is closed", () -> openContexts() == 0);

      index("test-lost", 1, FRESHET).add(vectors.units(10, DIMS), 1);
      reply = caller.submit(() -> client.send("POST", "/test,test-lost/_freshet/recall", request));
      await("it has begun on both", () -> openContexts() == 3);
      client.delete("/test-lost");
      assertThat(reply.get(PROMPTLY.toSeconds(), TimeUnit.SECONDS).status()).isGreaterThan(400);
    }
  }

  private static int openContexts() throws IOException {
    return client.get("/test*/_stats/search").at("/_all/total/search/open_contexts").asInt(-1);
  }
}
