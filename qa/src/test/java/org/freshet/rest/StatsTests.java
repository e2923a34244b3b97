package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** {@code _freshet/stats}. */
public class StatsTests extends RestTestCase {
  private static final String FIELDS =
      "'v': {'type': 'stream_vector', 'dims': 32}, 'n': {'type': 'integer'}";

  private final List<float[]> data = new Vectors().units(900, 32);
  private final String knn = TestIndex.knnClause("v", data.getFirst(), 5);

  @Test
  public void theCountersAreTheSumsOfTheProfiles() throws IOException {
    TestIndex index = filled("test", FIELDS);
    assertThat(stats(index).get("searches").asInt(-1)).isZero();
    List<JsonNode> replies = new ArrayList<>();
    for (String form :
        List.of("'knn': %s", "'query': {'knn': %s}", "'query': {'subset_knn': %s}")) {
      replies.add(index.search(json("{'profile': true, " + form + "}", knn)));
    }
    JsonNode stats = stats(index);
    assertThat(stats.get("searches").asInt()).isEqualTo(3);
    assertThat(stats.get("scored").asLong())
        .isPositive()
        .isEqualTo(replies.stream().mapToLong(reply -> Work.in(reply).scored()).sum());
    assertThat(stats.get("rescored").asLong())
        .isPositive()
        .isEqualTo(replies.stream().mapToLong(reply -> Work.in(reply).rescored()).sum());
    assertThat(stats.get("plans").valueStream().mapToInt(JsonNode::asInt).sum()).isEqualTo(3 * 3);
    assertThat(stats.get("segment_by_segment").asInt(-1)).isZero();

    index.search(
        json(
            "{'query': {'vector_range': {'field': 'v', 'query_vector': '%s', 'similarity': 0.9}}}",
            Vectors.base64(data.getFirst())));
    index.merge();
    assertThat(stats(index).get("searches").asInt()).isEqualTo(4);

    client.post(index.path("_close"), null);
    client.post(index.path("_open"), null);
    index.awaitShards();
    assertThat(stats(index).get("searches").asInt(-1)).isZero();
  }

  @Test
  public void aKnnThatAsksEachSegmentCountsOnce() throws IOException {
    TestIndex index = filled("test", FIELDS);
    index.search(
        json("{'query': {'bool': {'filter': {'knn': %s}}}, 'post_filter': {'knn': %1$s}}", knn));
    assertThat(stats(index).get("segment_by_segment").asInt(-1)).isZero();
    client.put(index.path("_alias/test-near"), json("{'filter': {'knn': %s}}", knn));
    assertThat(client.get("/test-near/_count").get("count").asInt()).isEqualTo(5);
    assertThat(stats(index).get("segment_by_segment").asInt()).isEqualTo(1);
  }

  @Test
  public void innerHitsAreNoSearches() throws IOException {
    TestIndex index =
        TestIndex.create(
            client, "test", "", json("'parts': {'type': 'nested', 'properties': {%s}}", FIELDS));
    index.add(0, 20, id -> Map.of("parts", Map.of("v", data.get(id))));
    JsonNode reply =
        index.search(
            json(
                "{'query': {'nested': {'path': 'parts', 'inner_hits': {}, 'query': {'subset_knn': %s}}}}",
                TestIndex.knnClause("parts.v", data.getFirst(), 5)));
    assertThat(reply.findValues("inner_hits")).hasSize(5);
    assertThat(stats(index).get("searches").asInt()).isEqualTo(1);
  }

  @Test
  public void theHotBytesAreThoseThatEachTypeSearches() throws IOException {
    TestIndex lists = filled("test-lists", FIELDS);
    TestIndex flat =
        filled(
            "test-flat", "'v': {'type': 'stream_vector', 'index_options': {'type': 'lvq_flat'}}");
    client.put("/test-plain", null);
    assertThat(stats(lists).at("/bytes/hot").asLong())
        .isPositive()
        .isEqualTo(lists.bytes("v", "vex"));
    assertThat(stats(flat).at("/bytes/hot").asLong())
        .isPositive()
        .isEqualTo(flat.bytes("v", "veq"));
    assertThat(stats(flat).at("/bytes/total").asLong())
        .isEqualTo(flat.bytes("v", "veq") + flat.bytes("v", "vec"));

    JsonNode all = client.get("/_freshet/stats");
    assertThat(all.get("indices").fieldNames()).toIterable().contains("test-flat", "test-lists");
    assertThat(all.at("/total/bytes/hot").asLong())
        .isEqualTo(all.get("indices").findValues("hot").stream().mapToLong(JsonNode::asLong).sum());
    assertThat(client.send("GET", "/test-absent/_freshet/stats", null).status()).isEqualTo(404);
    assertRefused("GET", "/_freshet/stats?level=shards", null, "[level]");
  }

  private TestIndex filled(String name, String fields) throws IOException {
    TestIndex index = TestIndex.create(client, name, "", fields);
    index.add(data, 3);
    return index;
  }

  static JsonNode stats(TestIndex index) throws IOException {
    return index.client().get(index.path("_freshet/stats")).get("indices").get(index.name());
  }
}
