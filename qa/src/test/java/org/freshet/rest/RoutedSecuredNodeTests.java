package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOUtils;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Routers on a node with security on, which takes each bulk request in small chunks. Data streams
 * are tested here too, since the test distribution cannot delete them from the shared node.
 */
public class RoutedSecuredNodeTests {
  private static final String ROLE =
      """
      tester:
        cluster: [all]
        indices:
          - { names: ['test*'], privileges: [all] }
          - { names: ['guard*'], privileges: [manage] }
          - { names: [guarded], privileges: [read, write], query: '{"range": {"n": {"lt": 3}}}' }
          - { names: [behind], privileges: [create_index] }
          - { names: [front], privileges: [all] }
      """;

  private static LocalNode node;
  private static JsonClient client;

  @BeforeClass
  public static void startNode() throws IOException {
    node =
        LocalNode.builder()
            .heap("512m")
            .jvmOption("-XX:TieredStopAtLevel=1")
            .setting("xpack.license.self_generated.type", "trial")
            .setting("xpack.security.enabled", true)
            .setting("xpack.security.authc.anonymous.roles", "tester")
            .setting("indexing_pressure.memory.split_bulk.watermark.high", "1b")
            .setting("indexing_pressure.memory.split_bulk.watermark.high.bulk_size", "48kb")
            .install();
    Files.writeString(node.home().resolve("config/roles.yml"), ROLE);
    node.start();
    client = new JsonClient(node.uri());
  }

  @AfterClass
  public static void stopNode() throws IOException {
    IOUtils.close(client, node);
  }

  @Test
  public void idsThatADocumentQueryHidesStillConflictAndAreDeleted() throws IOException {
    TestIndex index = Topics.routed(client, "guarded", 4, 20);
    // Those of the second batch are in no segment yet.
    client.post(index.path("_bulk"), Topics.creations(20, 30));
    for (int id = 3; id < 30; id++) {
      assertThat(client.send("GET", index.path("_doc/" + id), null).status()).isEqualTo(404);
      assertThat(client.send("PUT", index.path("_create/" + id), Topics.document(id + 1)).status())
          .isEqualTo(409);
      assertThat(client.delete(index.path("_doc/" + id)).get("result").asText())
          .isEqualTo("deleted");
    }
    client.post(index.path("_refresh"), null);
    assertThat(client.get(index.path("_stats/docs")).at("/_all/primaries/docs/count").asInt())
        .isEqualTo(3);
  }

  @Test
  public void rightsOnAnAliasAloneAreEnoughToTrainShowAndUseARouter() throws IOException {
    client.put(
        "/_index_template/behind",
        json("{'index_patterns': 'behind', 'template': {'aliases': {'front': {}}}}"));
    TestIndex.create(client, "behind", "'number_of_shards': 4", Topics.FIELDS);
    TestIndex alias = new TestIndex(client, "front");
    alias.awaitShards();
    client.put(alias.path("_freshet/router"), Topics.training(1200));
    Topics.create(alias, 0, 400);
    JsonNode router = client.get(alias.path("_freshet/router"));
    assertThat(router.findValues("docs").stream().mapToInt(JsonNode::asInt).sum()).isEqualTo(400);
    RouterLifeTests.assertRouted(alias, 4);
    assertThat(client.send("GET", "/behind/_freshet/router", null).status()).isEqualTo(403);
  }

  @Test
  public void eachIndexOfADataStreamTrainsOnTheOneBeforeAndSearchesSkipItsShards()
      throws IOException {
    TestIndex stream = stream("test-stream", ", 'index.freshet.router.field': 'v'");
    assertTakes(stream, 0, 1200);
    assertThat(client.send("GET", stream.path("_freshet/router"), null).body().toString())
        .contains("no index has rolled over");
    client.post(stream.path("_rollover"), null);
    assertTakes(stream, 1200, 2400);
    // The next write rolls it over, and waits for the router.
    client.post(stream.path("_rollover?lazy"), null);
    assertTakes(stream, 2400, 3000);
    JsonNode router = client.get(stream.path("_freshet/router"));
    assertThat(router.get("index").asText()).endsWith("-000003");
    assertThat(router.findValues("docs").stream().mapToInt(JsonNode::asInt).sum()).isEqualTo(600);

    double recall = 0;
    int asked = 0;
    for (int i = 0; i < 20; i++) {
      float[] query = Topics.vector(500_000 + i);
      JsonNode reply = stream.search(json("{'query': %s}", Topics.query("subset_knn", query, "")));
      recall +=
          Hit.recall(
              Hit.all(reply), 10, IntStream.range(0, 3000), id -> -Topics.distance(query, id));
      asked += Topics.asked(reply);
    }
    assertThat(recall / 20).isGreaterThanOrEqualTo(0.95);
    // All four of the first index, and about half of the others.
    assertThat(asked / 20.0).isLessThan(9);

    TestIndex backing = new TestIndex(client, router.get("index").asText());
    assertThat(client.get(backing.path("_doc/2400")).get("_routing").asText())
        .startsWith("freshet-");
    assertThat(client.delete(backing.path("_doc/2400")).get("result").asText())
        .isEqualTo("deleted");
    assertTakes(stream, 2400, 2401);
    assertThat(client.send("POST", stream.path("_doc"), stamped(Topics.document(1))).status())
        .isEqualTo(201);
  }

  @Test
  public void aDataStreamWithoutTheSettingGetsARouterAfterARollover() throws IOException {
    TestIndex stream = stream("test-plain", "");
    assertTakes(stream, 2000, 3200);
    String training = json("{'field': 'v', 'sample': {'index': 'test-plain'}}");
    assertThat(client.send("PUT", stream.path("_freshet/router"), training).status())
        .isEqualTo(400);
    client.post(stream.path("_rollover"), null);
    stream.awaitShards();
    String backing = client.put(stream.path("_freshet/router"), training).get("index").asText();
    assertTakes(stream, 0, 400);
    assertThat(client.get("/" + backing + "/_doc/7").get("_routing").asText())
        .startsWith("freshet-");
  }

  @Test
  public void afterAShardHasFailedLaterChunksFailForItAtOnceAndGoOnForTheOthers()
      throws IOException {
    SlowSuite.only();
    Topics.create(TestIndex.create(client, "test-1", "", Topics.FIELDS), 0, 600);
    client.put("/test-1/_alias/test-chunks", null);
    // The second shard finds no node.
    client.post(
        "/test-chunks/_rollover/test-2?wait_for_active_shards=0",
        json(
            """
            {'settings': {'number_of_shards': 2, 'number_of_replicas': 0, 'index.freshet.router.field': 'v',
                          'routing.allocation.total_shards_per_node': 1},
             'mappings': {'properties': {%s}}}
            """,
            Topics.FIELDS));
    // A write waits for the router, and this one is then refused.
    assertThat(client.send("PUT", "/test-2/_doc/1", "{}").status()).isEqualTo(400);
    String routing = client.get("/test-2/_freshet/router").at("/shards/0/routing").asText();
    String lines =
        IntStream.range(0, 2000)
                .mapToObj(id -> json("{'index': {}}\n") + Topics.document(id) + "\n")
                .collect(Collectors.joining())
            + json(
                "{'delete': {'_id': 'x', 'routing': '%s', 'if_seq_no': 0, 'if_primary_term': 1}}\n",
                routing);
    List<JsonNode> items =
        client.post("/test-2/_bulk?timeout=100ms", lines).get("items").valueStream().toList();

    List<JsonNode> documents = items.subList(0, 2000);
    List<JsonNode> failed =
        documents.stream().filter(item -> item.at("/index/status").asInt() != 201).toList();
    assertThat(failed)
        .hasSizeBetween(700, 1300)
        .allMatch(item -> item.at("/index/status").asInt() == 503);
    // The reason tells of the shard request that failed, and the first chunk came in two.
    assertThat(failed.stream().map(item -> item.at("/index/error/reason")).distinct())
        .hasSizeLessThanOrEqualTo(2);
    // In the first chunk, this would have reached its shard and been a 409.
    assertThat(items.getLast().at("/delete/status").asInt()).isEqualTo(503);
    client.post("/test-2/_refresh", null);
    assertThat(client.get("/test-2/_count?preference=_shards:0").get("count").asInt())
        .isEqualTo(2000 - failed.size());
  }

  /** Creates the documents with ids in [from, to), and cannot create the first of them again. */
  private static void assertTakes(TestIndex stream, int from, int to) throws IOException {
    assertThat(
            client
                .post(stream.path("_bulk"), stamped(Topics.creations(from, to)))
                .findValues("error"))
        .isEmpty();
    client.post(stream.path("_refresh"), null);
    assertThat(
            client
                .send("PUT", stream.path("_create/" + from), stamped(Topics.document(from + 1)))
                .status())
        .isEqualTo(409);
  }

  /** A data stream that its first write makes. */
  private static TestIndex stream(String name, String settings) throws IOException {
    client.put(
        "/_index_template/" + name,
        json(
            """
            {'index_patterns': '%s', 'data_stream': {},
             'template': {'settings': {'number_of_shards': 4, 'number_of_replicas': 0%s},
                          'mappings': {'properties': {%s}}}}
            """,
            name, settings, Topics.FIELDS));
    return new TestIndex(client, name);
  }

  private static String stamped(String documents) {
    return documents.replace(json("{'v':"), json("{'@timestamp': '2025-06-01', 'v':"));
  }
}
