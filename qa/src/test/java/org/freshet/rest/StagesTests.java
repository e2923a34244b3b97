package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** The stages route, and which stages merge. */
public class StagesTests extends RestTestCase {
  private static final int DIMS = 16;
  private static final String VECTOR = json("'v': {'type': 'stream_vector', 'dims': %d}", DIMS);
  private static final String TIME = json("'@timestamp': {'type': 'date'}");

  private final Vectors vectors = new Vectors();

  @Test
  public void eachStageIsListedWithItsCountsTimesAndSizes() throws IOException {
    TestIndex index = TestIndex.create(client, "test", "", VECTOR + ", " + TIME);
    add(index, 0, 1500);
    add(index, 1500, 1600);
    index.delete(0, 7);

    JsonNode stages = stages("test");
    assertThat(stages).hasSize(2);
    JsonNode first = stages.get(0);
    assertThat(first.get("index").asText()).isEqualTo("test");
    assertThat(first.get("shard").asInt(-1)).isZero();
    assertThat(first.get("segment").asText()).isEqualTo("_0");
    assertThat(first.get("field").asText()).isEqualTo("v");
    assertThat(first.get("type").asText()).isEqualTo("lvq_lists");
    assertThat(first.get("vectors").asInt()).isEqualTo(1493);
    assertThat(first.get("deleted").asInt()).isEqualTo(7);
    assertThat(first.at("/time_range/gte").asText()).isEqualTo("1970-01-01T00:00:07Z");
    assertThat(first.at("/time_range/lte").asText()).isEqualTo("1970-01-01T00:24:59Z");
    assertThat(first.at("/bytes/raw").asLong()).isEqualTo(1500L * DIMS * Float.BYTES);
    assertHasAllButResiduals(first.get("bytes"));
    assertThat(first.get("quantization_error").asDouble()).isBetween(0.03, 0.12);
    assertThat(first.get("kernels").asText()).isEqualTo(node.kernels().orElseThrow());
    assertThat(stages.at("/1/type").asText()).isEqualTo("lvq_flat");
    assertThat(stages.at("/1/bytes/graph").asLong(-1)).isZero();
  }

  @Test
  public void aStageTooSmallForListsOrAGraphKeepsATypeThatWasAskedFor() throws IOException {
    for (String type : List.of("lvq_lists", "lvq_graph")) {
      String field = VECTOR.replace("}", json(", 'index_options': {'type': '%s'}}", type));
      TestIndex index = TestIndex.create(client, "test-" + type, "", field);
      add(index, 0, 1500);
      add(index, 1500, 1600);
      JsonNode stages = stages(index.name());
      assertThat(stages.findValuesAsText("type")).containsExactly(type, type);
      assertHasAllButResiduals(stages.at("/0/bytes"));
      assertThat(stages.at("/1/bytes/graph").asLong(-1)).isZero();
    }
  }

  @Test
  public void byDefaultFlatStagesMergeIntoLists() throws IOException {
    TestIndex index = TestIndex.create(client, "test", "", VECTOR);
    add(index, 0, 127);
    add(index, 127, 128);
    assertThat(stages("test").findValuesAsText("type")).containsExactly("lvq_flat", "lvq_flat");
    index.merge();
    assertThat(stages("test").findValuesAsText("type")).containsExactly("lvq_lists");
  }

  @Test
  public void severalIndicesShardsAndFieldsButNoStockOnes() throws IOException {
    String graph =
        "'w': {'type': 'stream_vector', 'dims': 2, 'index_options': {'type': 'lvq_graph'}}";
    String stock = "'d': {'type': 'dense_vector', 'dims': 2}";
    List<Integer> small = List.of(1, 2);
    TestIndex.create(
            client, "test-b", "'number_of_shards': 2", VECTOR + ", " + graph + ", " + stock)
        .add(0, 20, _ -> Map.of("v", vectors.unit(DIMS), "w", small, "d", small));
    TestIndex.create(client, "test-a", "", stock).add(0, 3, _ -> Map.of("d", small));

    List<String> listed = new ArrayList<>();
    for (JsonNode stage : stages("test-*")) {
      listed.add(
          stage.get("shard")
              + " "
              + stage.get("field").asText()
              + " "
              + stage.get("type").asText());
      assertThat(stage.get("time_range").isNull()).isTrue();
    }
    assertThat(listed)
        .containsExactlyInAnyOrder(
            "0 v lvq_flat", "0 w lvq_graph", "1 v lvq_flat", "1 w lvq_graph");
    assertThat(client.send("GET", "/test-c/_freshet/stages", null).status()).isEqualTo(404);
    assertThat(stages("test-c*")).isEmpty();
    assertRefused("GET", "/test-a/_freshet/stages?verbose=true", null, "[verbose]");
    client.post("/test-b/_close", null);
    assertRefused("GET", "/test-b/_freshet/stages", null, "closed");
  }

  @Test
  public void mergeDefaultsYieldToTheUsersSettings() throws IOException {
    TestIndex.create(client, "test-default", "", VECTOR + ", " + TIME);
    TestIndex.create(
        client,
        "test-own",
        "'merge.policy.type': 'tiered', 'merge.policy.merge_factor': 20",
        VECTOR + ", " + TIME);
    TestIndex.create(client, "test-stock", "", TIME);
    JsonNode settings = client.get("/test-*/_settings");
    assertThat(settings.at("/test-default/settings/index/merge/policy/type").asText())
        .isEqualTo("time_based");
    JsonNode own = settings.at("/test-own/settings/index/merge/policy");
    assertThat(own.get("type").asText()).isEqualTo("tiered");
    assertThat(own.get("merge_factor").asInt()).isEqualTo(20);
    assertThat(settings.at("/test-stock/settings/index").has("merge")).isFalse();
  }

  @Test
  public void onlyNeighboursInTimeMergeEvenIfADocumentMapsTheTimestamp() throws Exception {
    for (String mapping : List.of(VECTOR + ", " + TIME, VECTOR)) {
      TestIndex index =
          TestIndex.create(client, "test", "'merge.policy.floor_segment': '1kb'", mapping);
      // A policy that goes by size would join the small stages across the large ones.
      int docs = 0;
      for (int stage = 0; stage < 40; stage++) {
        int size = stage % 4 == 0 ? 300 : 3;
        add(index, docs, docs + size);
        docs += size;
      }
      await(
          "the stages have merged",
          () -> {
            client.post(index.path("_refresh"), null);
            return stages("test").size() < 20;
          });
      JsonNode stages = stages("test");
      for (JsonNode stage : stages) {
        long seconds =
            Instant.parse(stage.at("/time_range/lte").asText()).getEpochSecond()
                - Instant.parse(stage.at("/time_range/gte").asText()).getEpochSecond();
        assertThat(stage.get("vectors").asLong()).as("%s", stages).isEqualTo(seconds + 1);
      }
      client.delete("/test");
    }
  }

  /** Adds a stage whose documents are a second apart. */
  private void add(TestIndex index, int from, int to) throws IOException {
    index.add(
        from,
        to,
        id -> Map.of("v", vectors.unit(DIMS), "@timestamp", Instant.ofEpochSecond(id).toString()));
  }

  private static JsonNode stages(String indices) throws IOException {
    JsonNode reply = client.get("/" + indices + "/_freshet/stages");
    assertThat(reply.at("/_shards/failed").asInt(-1)).isZero();
    return reply.get("stages");
  }

  private static void assertHasAllButResiduals(JsonNode bytes) {
    assertThat(bytes.properties())
        .hasSize(4)
        .allMatch(part -> (part.getValue().asLong() == 0) == part.getKey().equals("residuals"));
  }
}
