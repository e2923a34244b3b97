package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.Test;

/** Serving {@code dense_vector} fields in place, and giving them back. */
public class InPlaceTests extends RestTestCase {
  private static final int DIMS = 64;
  private static final String SERVES = "index.freshet.dense_vector";
  private static final String ENGINE = "index.freshet.enabled";

  private final Vectors vectors = new Vectors();

  private static TestIndex index(String name, String settings, String type) throws IOException {
    return TestIndex.create(
        client, name, settings, field(type) + json(", 'n': {'type': 'integer'}"));
  }

  private static String field(String type) {
    return json(
        "'v': {'type': 'dense_vector', 'dims': %d, 'index_options': {'type': '%s'}}", DIMS, type);
  }

  private static void whileClosed(TestIndex index, Boolean on) throws IOException {
    client.post(index.path("_close"), null);
    client.put(index.path("_settings"), json("{'%s': %s, '%s': %2$s}", ENGINE, on, SERVES));
    client.post(index.path("_open"), null);
    index.awaitShards();
  }

  private static List<String> types(TestIndex index) throws IOException {
    return client.get(index.path("_freshet/stages")).findValuesAsText("type");
  }

  private static int reconfigure(TestIndex index) throws IOException {
    JsonNode reply = client.post(index.path("_freshet/reconfigure"), json("{'field': 'v'}"));
    assertThat(reply.at("/_shards/failed").asInt(-1)).as("%s", reply).isZero();
    return reply.get("stages").asInt();
  }

  @Test
  public void thereAndBackWithTheSameMappingSourceAndRecall() throws IOException {
    List<float[]> data = vectors.units(3600, DIMS);
    TestIndex index = index("test", "", "bbq_hnsw");
    index.add(data.subList(0, 3000), 1);
    index.delete(0, 20);
    JsonNode mapping = client.get(index.path("_mapping"));
    float[] stored = index.vector(77, "");

    whileClosed(index, true);
    index.add(3000, 3300, id -> Map.of("v", data.get(id)));
    assertThat(types(index)).containsExactly("stock", "lvq_lists");
    TestIndex plain = index("test-plain", "", "int4_hnsw");
    plain.add(3300, 3600, id -> Map.of("v", data.get(id)));
    client.put("/test,test-plain/_alias/test-both", null);
    TestIndex both = new TestIndex(client, "test-both");
    assertSearches(both, data);

    assertThat(reconfigure(index)).isEqualTo(1);
    assertThat(reconfigure(index)).isZero();
    assertThat(types(index)).containsOnly("lvq_lists");
    assertSearches(both, data);
    String profiled = json("{'profile': true, 'knn': %s}", TestIndex.knnClause("v", stored, 3));
    assertThat(index.search(profiled).toString()).doesNotContain("Rescore");
    assertThat(index.vector(77, "")).containsExactly(stored);

    client.put(index.path("_settings"), Map.of(SERVES, false));
    assertThat(Hit.ids(index.knn(stored, 1))).containsExactly(77);
    assertThat(reconfigure(index)).isEqualTo(2);
    assertThat(types(index)).containsExactly("stock", "stock");
    whileClosed(index, null);
    assertThat(client.get(index.path("_mapping"))).isEqualTo(mapping);
    assertThat(client.get(index.path("_settings")).toString()).doesNotContain("freshet");
    assertThat(index.vector(77, "")).containsExactly(stored);
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(3280);
  }

  private void assertSearches(TestIndex index, List<float[]> data) throws IOException {
    double recall = 0;
    int queries = 30;
    for (float[] query : vectors.units(queries, DIMS)) {
      Object search = Map.of("subset_knn", Map.of("field", "v", "query_vector", query));
      recall +=
          Hit.recall(
              Hit.all(client.post(index.path("_search"), Map.of("query", search))),
              10,
              IntStream.range(20, data.size()),
              id -> Similarity.dot(query, data.get(id)));
    }
    assertThat(recall / queries).isGreaterThan(0.94);
    for (int id : List.of(50, 3100, 3500)) {
      assertThat(Hit.ids(index.knn(data.get(id), 1))).containsExactly(id);
      Object range =
          Map.of(
              "vector_range",
              Map.of("field", "v", "query_vector", data.get(id), "similarity", 0.9));
      assertThat(Hit.ids(Hit.all(client.post(index.path("_search"), Map.of("query", range)))))
          .containsExactly(id);
    }
    String like =
        "{'query': {'subset_knn': {'field': 'v', 'k': 3, 'like': {'index': 'test', 'id': '50'}}}}";
    assertThat(Hit.ids(Hit.all(index.search(json(like))))).startsWith(50);
    JsonNode join =
        client.post(
            index.path("_freshet/join"),
            json(
                "{'field': 'v', 'k': 1, 'filter': {'ids': {'values': ['50', '3500']}}, 'right': {}}"));
    assertThat(join.findValuesAsText("_id")).containsExactly("50", "50", "3500", "3500");
  }

  @Test
  public void aTemplateWithTheOneSettingIsEnoughAndTheListSaysWhatStaysStock() throws IOException {
    String settings = json("{'settings': {'%s': true}}", SERVES);
    client.put("/_component_template/test", json("{'template': %s}", settings));
    client.put(
        "/_template/test",
        json("{'index_patterns': ['test-legacy*'], 'settings': {'%s': true}}", SERVES));
    client.put(
        "/_index_template/test", json("{'index_patterns': ['test'], 'composed_of': ['test']}"));
    Map<String, String> reasons =
        Map.of(
            "'element_type': 'byte', 'index_options': {'type': 'flat'}", "[flat]",
            "'index': false", "[index: false]",
            "'index_options': {'type': 'int8_flat'}", "[int8_flat]");
    List<String> options = List.copyOf(reasons.keySet());
    StringBuilder fields =
        new StringBuilder("'half': {'type': 'dense_vector', 'element_type': 'bfloat16'}");
    for (int i = 0; i < options.size(); i++) {
      fields.append(", 'f%d': {'type': 'dense_vector', %s}".formatted(i, options.get(i)));
    }
    TestIndex index = TestIndex.create(client, "test", "", json(fields.toString()));
    List<float[]> guessed = vectors.units(2, 128);
    int[] small = {1, 2, 3};
    index.add(
        0,
        2,
        id ->
            Map.of(
                "guessed",
                guessed.get(id),
                "half",
                List.of(1.001, id),
                "f0",
                small,
                "f1",
                small,
                "f2",
                small));

    JsonNode stages = client.get(index.path("_freshet/stages")).get("stages");
    assertThat(stages).hasSize(options.size() + 2);
    for (JsonNode stage : stages) {
      String field = stage.get("field").asText();
      assertThat(stage.get("vectors").asInt()).isEqualTo(2);
      assertThat(stage.get("type").asText())
          .isEqualTo(field.startsWith("f") ? "stock" : "lvq_flat");
      if (field.startsWith("f")) {
        assertThat(stage.get("reason").asText())
            .contains(reasons.get(options.get(field.charAt(1) - '0')));
      }
    }
    index.assertServes("guessed", guessed.get(1), 1);
    assertThat(
            client
                .get(index.path("_doc/0?_source_exclude_vectors=false"))
                .at("/_source/half/0")
                .asDouble())
        .isEqualTo(1);
  }

  @Test
  public void theSettingNeedsTheEngineAndSoDoesTheWayBack() throws IOException {
    TestIndex index = index("test", "", "int8_hnsw");
    String needs = "[" + SERVES + "] needs [" + ENGINE + "] to be true";
    assertRefused("PUT", index.path("_settings"), Map.of(SERVES, true), needs);
    assertRefused(
        "PUT",
        "/test-off",
        json("{'settings': {'%s': true, '%s': false}}", SERVES, ENGINE),
        ENGINE);
    whileClosed(index, true);
    index.add(vectors.units(3, DIMS), 1);
    client.post(index.path("_close"), null);
    assertRefused("PUT", index.path("_settings"), json("{'%s': null}", ENGINE), needs);

    whileClosed(index, null);
    assertThat(types(index)).containsExactly("lvq_flat");
    assertThat(client.send("POST", index.path("_freshet/reconfigure"), null).body().toString())
        .contains("only its engine rewrites");
  }

  @Test
  public void aSnapshotAfterAConversionHoldsTheNewFiles() throws IOException {
    client.put("/_snapshot/test", json("{'type': 'fs', 'settings': {'location': 'in-place'}}"));
    TestIndex index = index("test", "'" + SERVES + "': true", "int8_hnsw");
    index.add(vectors.units(200, DIMS), 1);
    // Only a shard whose checkpoints have caught up is known by its state.
    client.post(index.path("_close"), null);
    client.post(index.path("_open"), null);
    index.awaitShards();
    client.put("/_snapshot/test/served?wait_for_completion=true", Map.of("indices", "test"));
    client.put(index.path("_settings"), Map.of(SERVES, false));
    reconfigure(index);
    client.put("/_snapshot/test/back?wait_for_completion=true", Map.of("indices", "test"));
    for (String snapshot : List.of("served", "back")) {
      client.post(
          "/_snapshot/test/" + snapshot + "/_restore?wait_for_completion=true",
          Map.of("rename_pattern", "test", "rename_replacement", "test-" + snapshot));
    }
    assertThat(types(new TestIndex(client, "test-served"))).containsExactly("lvq_lists");
    assertThat(types(new TestIndex(client, "test-back"))).containsExactly("stock");
    client.delete("/_snapshot/test");
  }
}
