package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Data streams, followers and fields within fields. They have a node of their own, which has the
 * {@link StandInPlugin}, and since no route of the test distribution deletes a data stream.
 */
public class OtherIndexKindsTests {
  private static final String SERVES = "index.freshet.dense_vector";
  private static final String MAPPING =
      "{'properties': {'v': {'type': 'dense_vector', 'dims': 3}}}";

  private static LocalNode node;
  private static JsonClient client;

  @BeforeClass
  public static void startNode() throws IOException {
    node =
        LocalNode.builder()
            .heap("512m")
            .jvmOption("-ea:org.freshet...")
            .jvmOption("-XX:TieredStopAtLevel=1")
            .setting("path.repo", "snapshots")
            .install();
    StandInPlugin.install(node.home());
    node.start();
    client = new JsonClient(node.uri());
  }

  @AfterClass
  public static void stopNode() throws IOException {
    IOUtils.close(client, node);
  }

  private static void template(String name, String more) throws IOException {
    client.put(
        "/_index_template/" + name,
        json(
            "{'index_patterns': ['%s*'], 'data_stream': {}, 'template': {'settings': {'refresh_interval': '7s'}, 'mappings': %s}%s}",
            name, MAPPING, more));
  }

  private static JsonNode template(String name) throws IOException {
    return client.get("/_index_template/" + name + "?filter_path=-**.modified_date_millis");
  }

  private static List<String> types(String name) throws IOException {
    client.post("/" + name + "/_refresh", null);
    return client.get("/" + name + "/_freshet/stages").findValuesAsText("type");
  }

  private static JsonNode backingIndices(String stream) throws IOException {
    return client.get("/_resolve/index/" + stream).findValue("backing_indices");
  }

  @Test
  public void aDataStreamIsRolledOverAndTakesWritesThroughoutInBothDirections() throws Exception {
    template("feed", ", 'priority': 7, 'version': 3, '_meta': {'by': 'owner'}");
    JsonNode template = template("feed");
    StrictWriter writer = new StrictWriter(client, "feed", "a", 3);
    Converter converter = new Converter(client, "feed");
    writer.create();
    try (Repeater _ = new Repeater(Duration.ofMillis(20), writer::create)) {
      assertThat(converter.adopt()).contains("Roll it over", "index template [feed]");
      assertThat(backingIndices("feed")).hasSize(2);
      assertThat(converter.adopt()).doesNotContain("Roll it over", "restart");
    }
    client.post("/feed/_rollover", null);
    writer.create();
    assertThat(types("feed")).hasSizeGreaterThan(2).doesNotContain("stock");
    assertThat(client.get("/feed/_settings").findValuesAsText("dense_vector"))
        .containsExactly("true", "true", "true");

    try (Repeater _ = new Repeater(Duration.ofMillis(20), writer::create)) {
      assertThat(converter.revert()).contains("Roll it over");
    }
    assertThat(backingIndices("feed")).hasSize(4);
    String writeIndex = backingIndices("feed").get(3).asText();
    assertThat(
            client
                .get("/_cluster/state/metadata/feed")
                .at("/metadata/indices/" + writeIndex + "/primary_terms"))
        .as("its shard has started once")
        .hasToString(json("{'0':1}"));
    assertThat(types("feed")).isEmpty();
    assertThat(client.get("/feed/_settings").toString()).doesNotContain("freshet");
    assertThat(template("feed")).isEqualTo(template);
    assertThat(client.get("/feed/_count").get("count").asInt()).isEqualTo(writer.documents());
  }

  @Test
  public void aTemplateThatIsNotTheStreamsOwnIsLeftToItsOwner() throws IOException {
    client.put("/_component_template/part", json("{'template': {}}"));
    template("shared", ", 'composed_of': ['part']");
    template("managed", ", '_meta': {'managed': true}");
    for (String stream : List.of("shared-a", "shared-b", "managed")) {
      new StrictWriter(client, stream, "a", 3).create();
    }
    Converter converter = new Converter(client, "shared-a");
    assertThatThrownBy(converter::adopt).hasMessageContainingAll("also serves [shared-b]", SERVES);
    assertThatThrownBy(new Converter(client, "managed")::adopt).hasMessageContaining("is managed");
    assertThat(client.get("/shared-a,managed/_settings").toString()).doesNotContain("freshet");

    client.put(
        "/_component_template/part", json("{'template': {'settings': {'%s': true}}}", SERVES));
    converter.adopt();
    assertThat(types("shared-a")).isNotEmpty().doesNotContain("stock");
    assertThatThrownBy(converter::revert).hasMessageContaining("component templates [part]");
    assertThat(backingIndices("shared-a")).hasSize(2);
    assertThat(backingIndices("shared-b")).hasSize(1);
  }

  @Test
  public void aDenseVectorWithinAnotherFieldIsAdoptedAndReverted() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "inner",
            "'mapping.exclude_source_vectors': false",
            "'text': {'type': 'holder'}");
    index.add(0, 200, id -> Map.of("text", List.of(id, id * id % 31, 7)));
    Converter converter = new Converter(client, "inner");
    assertThat(converter.adopt()).contains("Rewrite [text.embeddings]");
    assertThat(types("inner")).containsExactly("lvq_lists");

    converter.revert();
    assertThat(client.get(index.path("_freshet/copies")).at("/copies/0/freshet_fields"))
        .hasToString("[]");
    assertThat(client.get(index.path("_segments?vector_formats=true")).toString())
        .contains("text.embeddings")
        .doesNotContain("Freshet");
    assertThat(Hit.ids(index.knn("text.embeddings", new float[] {1, 1, 7}, 1))).containsExactly(1);
  }

  @Test
  public void aFollowerScoresEveryElementTypeAsItsLeaderDoes() throws IOException {
    String fields =
        json(
            """
            'bits': {'type': 'stream_vector', 'element_type': 'bit', 'dims': 64},
            'flat': {'type': 'stream_vector', 'element_type': 'bit', 'index_options': {'type': 'flat'}},
            'bytes': {'type': 'stream_vector', 'element_type': 'byte', 'similarity': 'max_inner_product'},
            'halves': {'type': 'stream_vector', 'element_type': 'bfloat16', 'similarity': 'l2_norm'},
            'floats': {'type': 'stream_vector', 'dims': 8}
            """);
    TestIndex leader = TestIndex.create(client, "leader", "", fields);
    leader.add(0, 20, OtherIndexKindsTests::everyType);
    // A follower starts as a restore of its leader, with this setting.
    client.put("/_snapshot/leader", json("{'type': 'fs', 'settings': {'location': 'leader'}}"));
    client.put("/_snapshot/leader/start?wait_for_completion=true", Map.of("indices", "leader"));
    client.post(
        "/_snapshot/leader/start/_restore?wait_for_completion=true",
        json(
            "{'rename_pattern': 'leader', 'rename_replacement': 'follower', 'index_settings': {'%s': true}}",
            StandInPlugin.FOLLOWER));
    TestIndex follower = new TestIndex(client, "follower");
    leader.add(20, 40, OtherIndexKindsTests::everyType);
    follower.add(20, 40, OtherIndexKindsTests::everyType);
    // It is sent the whole mapping of its leader whenever that changes.
    client.put(leader.path("_mapping"), json("{'properties': {'n': {'type': 'long'}}}"));
    client.put(
        follower.path("_mapping"), client.get(leader.path("_mapping")).at("/leader/mappings"));
    assertSameScores(leader, follower);
    follower.merge();
    assertThat(types("follower")).containsOnly("stock");
    assertSameScores(leader, follower);
  }

  private static Map<String, Object> everyType(int id) {
    Random random = new Random(id);
    int[] bytes = random.ints(8, -128, 128).toArray();
    double[] floats = random.doubles(8, -1, 1).toArray();
    return Map.of("bits", bytes, "flat", bytes, "bytes", bytes, "halves", floats, "floats", floats);
  }

  private static void assertSameScores(TestIndex leader, TestIndex follower) throws IOException {
    for (Map.Entry<String, Object> query : everyType(99).entrySet()) {
      Object search =
          Map.of(
              "size",
              40,
              "knn",
              Map.of("field", query.getKey(), "query_vector", query.getValue(), "k", 40));
      double[] expected = scores(client.post(leader.path("_search"), search));
      assertThat(scores(client.post(follower.path("_search"), search)))
          .as(query.getKey())
          .hasSize(40)
          .containsExactly(expected, within(1e-4));
    }
  }

  private static double[] scores(JsonNode reply) {
    return reply.findValues("_score").stream().mapToDouble(JsonNode::asDouble).toArray();
  }
}
