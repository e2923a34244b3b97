package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.Test;

/** The manual's recipe to remove reposts, as it is written, on indices of several kinds. */
public class DeduplicationExampleTests extends ExampleTestCase {
  private static final String EMBEDDING = "'embedding': {'type': 'stream_vector', 'dims': 3}";

  @Test
  public void copiesWithCustomRoutingOnThreeShardsLeaveOne() throws Exception {
    create("ads", "");
    for (int day = 1; day <= 6; day++) {
      post("ads/_doc/" + (10 - day) + "?routing=acme", day);
    }
    post("ads/_doc/unrouted", 7);
    assertThat(removeReposts()).containsExactly("ads/9");
  }

  @Test
  public void anOriginalThatWasUpdatedAfterItsRepostStays() throws Exception {
    client().put("/ads", body("{'mappings': {'properties': {%s}}}", EMBEDDING));
    post("ads/_doc/original", 1);
    post("ads/_doc/a-repost", 2);
    client().post("/ads/_update/original?refresh", body("{'doc': {'price': 5}}"));
    assertThat(removeReposts()).containsExactly("ads/original");
  }

  @Test
  public void oneIdOnSeveralShardsLeavesTheOldest() throws Exception {
    create("ads", "'_routing': {'required': true},");
    for (int day = 9; day > 0; day--) {
      post("ads/_doc/1?routing=tenant-" + day, day);
    }
    assertThat(client().post("/ads/_count", null).path("count").asInt()).isGreaterThan(1);
    assertThat(removeReposts()).containsExactly("ads/1");
    assertThat(client().get("/ads/_search").findValuesAsText("_routing"))
        .containsExactly("tenant-1");
  }

  @Test
  public void routingThatIsKeptInDocValuesIsFound() throws Exception {
    create("ads", "'_routing': {'doc_values': true},");
    for (int day = 1; day <= 6; day++) {
      post("ads/_doc/" + day + "?routing=acme", day);
    }
    assertThat(removeReposts()).containsExactly("ads/1");
  }

  @Test
  public void anAliasThatRoutesOverIndicesWhichShareIdsLeavesTheOldest() throws Exception {
    int day = 9;
    for (String index : List.of("ads-1", "ads-2")) {
      create(index, "");
      client().put("/" + index + "/_alias/ads", body("{'routing': 'acme'}"));
      for (String id : List.of("a", "b", "c")) {
        post(index + "/_doc/" + id + "?routing=acme", day--);
      }
    }
    assertThat(removeReposts()).containsExactly("ads-2/c");
  }

  @Test
  public void anIndexWithARouterLeavesTheOldest() throws Exception {
    create("ads", "");
    client().get("/_cluster/health/ads?wait_for_status=yellow&wait_for_no_initializing_shards");
    Random random = new Random(1);
    List<double[]> sample =
        Stream.generate(() -> random.doubles(3, -1, 1).toArray()).limit(900).toList();
    client()
        .put(
            "/ads/_freshet/router",
            Map.of("field", "embedding", "sample", Map.of("vectors", sample)));
    for (int day = 1; day <= 6; day++) {
      post("ads/_create/" + (10 - day), day);
    }
    client().post("/ads/_refresh", null);
    String request = body("{'field': 'embedding', 'similarity': 0.95}");
    assertThat(client().post("/ads/_freshet/group", request).findValuesAsText("_routing"))
        .hasSize(6)
        .isEqualTo(client().get("/ads/_search?sort=@timestamp").findValuesAsText("_routing"));
    assertThat(removeReposts()).containsExactly("ads/9");
  }

  private static void create(String index, String mapping) throws IOException {
    String definition =
        "{'settings': {'number_of_shards': 3}, 'mappings': {%s 'properties': {%s}}}";
    client().put("/" + index, body(definition, mapping, EMBEDDING));
  }

  private static void post(String path, int day) throws IOException {
    client()
        .put(
            "/" + path + (path.contains("?") ? "&" : "?") + "refresh",
            body("{'@timestamp': '2025-06-0%d', 'embedding': [1, 2, 3]}", day));
  }

  /** Runs the recipe, and returns the index and the id of each ad that is left. */
  private static List<String> removeReposts() throws Exception {
    assertThat(runCurlBlock(Page.named("duplicates.md")))
        .contains("\"errors\":false")
        .doesNotContain("not_found");
    JsonNode hits = client().get("/ads*/_search").at("/hits/hits");
    return hits.valueStream()
        .map(hit -> hit.get("_index").asText() + "/" + hit.get("_id").asText())
        .toList();
  }
}
