package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** Rewriting stages under the current options. */
public class ReconfigureTests extends RestTestCase {
  private static final int DIMS = 32;

  private final Vectors vectors = new Vectors();

  @Test
  public void eachTypeBecomesTheNextAndStagesKeepTheirBoundaries() throws IOException {
    List<float[]> data = vectors.units(2400, DIMS);
    TestIndex index = TestIndex.create(client, "test", "", field("'type': 'pq_tree'"));
    index.add(data, 2);
    for (String type : IndexTypeTestCase.ALL_TYPES) {
      update(index, "'type': '" + type + "'");
      JsonNode reply = client.post(index.path("_freshet/reconfigure"), json("{'field': 'v'}"));
      assertThat(reply.get("stages").asInt()).as("%s", reply).isEqualTo(2);
      assertThat(reply.at("/_shards/successful").asInt()).isEqualTo(1);
      JsonNode stages = client.get(index.path("_freshet/stages")).get("stages");
      String written = type.equals("auto") ? "lvq_lists" : type;
      assertThat(stages.findValuesAsText("type")).containsExactly(written, written);
      assertThat(stages.findValuesAsText("vectors")).containsExactly("1200", "1200");
      index.assertServes("v", data.get(1234), 1234);
    }
  }

  @Test
  public void listsAndGraphsBecomeEachOtherWithDeletesAndWithoutRawVectors() throws IOException {
    List<float[]> data = vectors.units(1500, DIMS);
    TestIndex index = TestIndex.create(client, "test", "", field("'raw_vectors': false"));
    index.add(data, 1);
    float[] stored = index.vector(1234, "");
    int deleted = 0;
    for (String type : List.of("lvq_graph", "lvq_lists", "lvq_graph")) {
      index.delete(deleted, deleted + 10);
      deleted += 10;
      update(index, "'type': '" + type + "', 'raw_vectors': false");
      assertThat(client.post(index.path("_freshet/reconfigure"), null).get("stages").asInt())
          .isEqualTo(1);
      JsonNode stage = client.get(index.path("_freshet/stages")).at("/stages/0");
      assertThat(stage.get("type").asText()).isEqualTo(type);
      assertThat(stage.get("vectors").asInt()).isEqualTo(data.size() - deleted);
      assertThat(stage.at("/bytes/graph").asLong()).isPositive();
      assertThat(stage.at("/bytes/raw").asLong(-1)).isZero();
      assertThat(index.vector(1234, "")).containsExactly(stored, within(2e-6f));
      index.assertServes("v", data.get(1234), 1234);
      assertThat(Hit.ids(index.knn(data.get(deleted - 1), 10)))
          .hasSize(10)
          .doesNotContain(deleted - 1);
    }
  }

  @Test
  public void indexingAndSearchGoOnAndACancelledRunLosesNothing() throws Exception {
    List<float[]> data = vectors.units(20_000, DIMS);
    TestIndex index = TestIndex.create(client, "test", "", field("'type': 'lvq_flat'"));
    index.add(data, 1);
    update(index, "'max_degree': 256, 'build_window': 2048, 'alpha': 2");
    String task =
        client
            .post(index.path("_freshet/reconfigure?wait_for_completion=false"), null)
            .get("task")
            .asText();
    await(
        "the merge runs",
        () -> client.get(index.path("_stats/merge")).at("/_all/total/merges/current").asInt() > 0);
    float[] late = vectors.unit(DIMS);
    client.put(index.path("_doc/99999?refresh=true"), Map.of("v", late));
    index.assertServes("v", late, 99_999);

    client.post("/_tasks/" + task + "/_cancel", null);
    await(
        "the task has ended",
        () -> client.send("GET", "/_tasks/" + task, null).body().path("completed").asBoolean());
    assertThat(client.get(index.path("_freshet/stages")).at("/stages/0/type").asText())
        .isEqualTo("lvq_flat");
    index.assertServes("v", data.get(7), 7);

    update(index, "'type': 'lvq_flat', 'bits': 8");
    assertThat(client.post(index.path("_freshet/reconfigure"), null).get("stages").asInt())
        .isPositive();
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(20_001);
  }

  @Test
  public void badRequestsNameTheirFault() throws IOException {
    TestIndex.create(client, "test", "", field("") + json(", 'n': {'type': 'integer'}"));
    String route = "/test/_freshet/reconfigure";
    assertRefused(
        "POST", route, json("{'field': 'n'}"), "[field] must be a [stream_vector]", "[n]");
    assertRefused("POST", route, json("{'lists': 3}"), "unknown parameter [lists] with value [3]");
    assertThat(client.send("POST", "/test-absent/_freshet/reconfigure", null).status())
        .isEqualTo(404);
    assertThat(client.post(route, null).get("stages").asInt(-1)).isZero();
  }

  private static void update(TestIndex index, String options) throws IOException {
    client.put(index.path("_mapping"), json("{'properties': {%s}}", field(options)));
  }

  private static String field(String options) {
    return json("'v': {'type': 'stream_vector', 'dims': %d, 'index_options': {%s}}", DIMS, options);
  }
}
