package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.util.IOUtils;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Connection;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/** Two real nodes with security on. Every request has the rights of one anonymous role. */
public class TwoNodeTests {
  private static final int DIMS = 32;
  private static final String FIELD =
      "'v': {'type': 'stream_vector', 'dims': 32, 'index_options': {'raw_vectors': false}}";

  private static final String ROLE =
      """
      tester:
        cluster: [all]
        indices:
          - { names: ['test*'], privileges: [all] }
          - { names: [monitored], privileges: [create_index, monitor] }
          - { names: [readable], privileges: [create_index, read, write] }
          - { names: [managed], privileges: [manage, create_doc, delete] }
          # Entries with the same names would be merged, and the limits lifted.
          - { names: ['guard*'], privileges: [create_index, write, maintenance] }
          - names: [guarded]
            privileges: [read, monitor]
            query: '{"range": {"n": {"lt": 3}}}'
            field_security: { grant: ['*'], except: [hidden, hidden_terms] }
      """;

  /** A user of the same role as the anonymous one. */
  private static final Map<String, String> OWNER =
      Map.of("FRESHET_USER", "owner", "FRESHET_PASSWORD", "a test password");

  private static LocalNode master;
  private static LocalNode other;
  private static JsonClient client;

  private final Vectors vectors = new Vectors();

  @BeforeClass
  public static void startNodes() throws IOException {
    master =
        start(
            builder("master")
                .setting("discovery.seed_hosts", List.of())
                .setting("cluster.initial_master_nodes", "master"));
    other =
        start(
            builder("other")
                .setting("discovery.seed_hosts", master.transportAddress())
                .setting("node.roles", List.of("data")));
    client = new JsonClient(master.uri());
    client.get("/_cluster/health?wait_for_nodes=2");
  }

  @AfterClass
  public static void stopNodes() throws IOException {
    IOUtils.close(client, other, master);
  }

  @Test
  public void anIndexIsAdoptedAndGivenBackThroughANodeThatIsNotTheMaster() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test-adopted",
            "'number_of_shards': 2",
            "'v': {'type': 'dense_vector', 'dims': 32}");
    index.awaitShards();
    index.add(0, 20, _ -> Map.of("v", Vectors.base64(vectors.unit(DIMS))));
    try (JsonClient second = new JsonClient(other.uri())) {
      Converter converter = new Converter(second, index.name());
      assertThat(converter.adopt()).contains("The shards restarted");
      index.assertHasStages("v");
      assertThat(converter.revert()).contains("The shards restarted");
    }
    assertThat(client.get(index.path("_settings")).findValues("freshet")).isEmpty();
    assertThat(index.knn(vectors.unit(DIMS), 10)).hasSize(10);
    client.delete("/" + index.name());
  }

  @Test
  public void stagesTakeTheMonitorPrivilegeAndPairsAndRecallTakeRead() throws IOException {
    for (String name : List.of("monitored", "readable")) {
      TestIndex.create(client, name, "", FIELD);
    }
    assertThat(client.send("GET", "/monitored/_freshet/stages", null).status()).isEqualTo(200);
    assertThat(client.send("GET", "/readable/_freshet/stats", null).status()).isEqualTo(403);
    assertThat(client.get("/_freshet/stats").get("indices").fieldNames())
        .toIterable()
        .contains("monitored")
        .doesNotContain("readable");
    JsonClient.Reply refused = client.send("GET", "/readable/_freshet/stages", null);
    assertThat(refused.status()).isEqualTo(403);
    assertThat(refused.body().toString()).contains("indices:monitor/freshet/stages");

    String join = json("{'field': 'v', 'similarity': 1%s}", "%s");
    for (String route : List.of("/_freshet/join", "/_freshet/group")) {
      assertThat(client.send("POST", "/readable" + route, join.formatted("")).status())
          .isEqualTo(200);
      assertThat(client.send("POST", "/monitored" + route, join.formatted("")).status())
          .isEqualTo(403);
    }
    String recall = json("{'field': 'v', 'sample': 1}");
    assertThat(client.send("POST", "/readable/_freshet/recall", recall).status()).isEqualTo(200);
    assertThat(client.send("POST", "/monitored/_freshet/recall", recall).status()).isEqualTo(403);
    assertThat(
            client
                .send(
                    "POST",
                    "/readable/_freshet/join",
                    join.formatted(json(", 'right': {'index': 'monitored'}")))
                .status())
        .isEqualTo(403);
  }

  @Test
  public void aRouterTakesManageToTrainAndMonitorToShowButNothingMoreToWrite() throws IOException {
    for (String name : List.of("guard-router", "managed")) {
      TestIndex.create(client, name, "'number_of_shards': 2", Topics.FIELDS);
    }
    assertThat(client.send("PUT", "/guard-router/_freshet/router", Topics.training(9)).status())
        .isEqualTo(403);
    assertThat(client.send("GET", "/guard-router/_freshet/router", null).status()).isEqualTo(403);
    String unreadable = json("{'field': 'v', 'sample': {'index': 'guard-router'}}");
    assertThat(client.send("PUT", "/managed/_freshet/router", unreadable).status()).isEqualTo(403);

    Topics.create(
        TestIndex.create(client, "test-sample", "'number_of_shards': 2", Topics.FIELDS), 0, 600);
    new TestIndex(client, "managed").awaitShards();
    client.put(
        "/managed/_freshet/router", json("{'field': 'v', 'sample': {'index': 'test-sample'}}"));
    Topics.create(new TestIndex(client, "managed"), 0, 50);
    assertThat(client.send("PUT", "/managed/_create/1", Topics.document(2)).status())
        .isEqualTo(409);
    assertThat(client.send("GET", "/managed/_doc/1", null).status()).isEqualTo(403);
    assertThat(client.delete("/managed/_doc/1").get("result").asText()).isEqualTo("deleted");
  }

  @Test
  public void aRouterIsTrainedThroughANodeThatIsNotTheMaster() throws IOException {
    try (JsonClient there = new JsonClient(other.uri())) {
      Topics.routed(there, "test-forwarded", 4, 400);
    }
    RouterLifeTests.assertRouted(new TestIndex(client, "test-forwarded"), 4);
  }

  @Test
  public void theClusterTrainsARouterAtARolloverAndAnyNodeRoutes() throws IOException {
    String index =
        json(
            "{'settings': {'number_of_shards': 4, 'number_of_replicas': 0, 'index.freshet.router.field': 'v'}, 'mappings': {'properties': {%s}}}",
            Topics.FIELDS);
    client.put("/test-rolled-000001", index);
    client.put("/test-rolled-000001/_alias/test-rolled", null);
    Topics.create(new TestIndex(client, "test-rolled"), 2000, 3200);
    client.post("/test-rolled/_rollover", index);
    try (JsonClient there = new JsonClient(other.uri())) {
      Topics.create(new TestIndex(there, "test-rolled"), 0, 400);
      RouterLifeTests.assertRouted(new TestIndex(client, "test-rolled"), 4);
      String join = json("{'field': 'v', 'k': 1}");
      assertThat(there.post("/test-rolled/_freshet/join", join).get("pairs")).hasSize(400);
    }
  }

  @Test
  public void aCursorServesOnlyItsOwnUserOnAnyNode() throws IOException {
    TestIndex index = TestIndex.create(client, "test-cursor", "'number_of_shards': 2", FIELD);
    index.add(vectors.units(6, DIMS), 1);
    try (JsonClient here = Connection.open(master.uri(), null, OWNER);
        JsonClient there = Connection.open(other.uri(), null, OWNER)) {
      String route = index.path("_freshet/join");
      Object next =
          Map.of(
              "cursor", here.post(route, json("{'field': 'v', 'k': 1, 'size': 3}")).get("cursor"));
      JsonClient.Reply refused = client.send("POST", route, next);
      assertThat(refused.status()).as("%s", refused).isEqualTo(403);
      assertThat(refused.body().toString()).contains("another user's join");
      assertThat(there.post(route, next).get("pairs")).hasSize(3);
    }
  }

  @Test
  public void nothingShowsTheDocumentsAndFieldsThatSecurityHides() throws IOException {
    String fields =
        """
        '@timestamp': {'type': 'date'}, 'n': {'type': 'integer'}, 'v': {'type': 'stream_vector', 'dims': 2}, 'hidden': {'type': 'stream_vector', 'dims': 2},
        'terms': {'type': 'stream_sparse_vector'}, 'hidden_terms': {'type': 'stream_sparse_vector'}
        """;
    TestIndex index = TestIndex.create(client, "guarded", "'number_of_shards': 4", fields);
    index.add(
        0,
        40,
        id ->
            json(
                "{'n': %d, '@timestamp': '20%1$02d-01-01', 'v': [1, 0], 'hidden': [1, 0], 'terms': ['a'], 'hidden_terms': ['a']}",
                id));
    JsonNode stages = client.get(index.path("_freshet/stages"));
    assertThat(stages.findValuesAsText("field")).containsOnly("v");
    assertThat(stages.findValues("vectors").stream().mapToInt(JsonNode::asInt).sum()).isEqualTo(3);
    assertThat(stages.findValuesAsText("lte"))
        .isNotEmpty()
        .allMatch(time -> time.compareTo("2003") < 0);
    assertThat(client.send("POST", index.path("_freshet/reconfigure"), null).status())
        .isEqualTo(403);
    String profiled =
        "{'profile': true, 'query': {'subset_knn': {'field': 'v', 'query_vector': [1, 0]}}}";
    assertThat(client.send("POST", index.path("_search"), json(profiled)).status()).isEqualTo(400);

    for (String field : List.of("v", "terms", "hidden", "hidden_terms")) {
      Set<String> visible = field.startsWith("hidden") ? Set.of() : Set.of("0", "1", "2");
      String vector = field.endsWith("terms") ? "['a']" : "[1, 0]";
      for (List<String> request :
          List.of(
              List.of("_freshet/join", "{'field': '%s', 'similarity': 0.5}"),
              List.of("_freshet/join", "{'field': '%s', 'k': 20, 'right': {'index': 'guarded'}}"),
              List.of("_freshet/group", "{'field': '%s', 'similarity': 0.5}"),
              List.of(
                  "_search",
                  "{'query': {'vector_range': {'field': '%s', 'query_vector': %s, 'similarity': 0.5}}}"),
              List.of(
                  "_search", "{'query': {'subset_knn': {'field': '%s', 'query_vector': %s}}}"))) {
        JsonNode reply =
            client.post(index.path(request.getFirst()), json(request.getLast(), field, vector));
        assertThat(Set.copyOf(reply.findValuesAsText("_id")))
            .as("%s on %s", request, field)
            .isEqualTo(visible);
      }
      if (!field.endsWith("terms")) {
        assertKnnSees(index, field, visible);
        assertRecallSees(index, field, visible.size());
      }
      String like = "{'query': {'subset_knn': {'field': '%s', 'like': {'id': '%d'}}}}";
      assertThat(client.send("POST", index.path("_search"), json(like, field, 3)).status())
          .isEqualTo(400);
      assertThat(client.send("POST", index.path("_search"), json(like, field, 2)).status())
          .isEqualTo(visible.isEmpty() ? 400 : 200);
    }
  }

  private static void assertRecallSees(TestIndex index, String field, int visible)
      throws IOException {
    for (String queries : List.of("'sample': 40", "'query_vectors': [[1, 0], [1, 1], [0, 1]]")) {
      JsonNode reply =
          client.post(index.path("_freshet/recall"), json("{'field': '%s', %s}", field, queries));
      assertThat(reply.get("documents").asInt()).as("%s on %s", queries, field).isEqualTo(visible);
      assertThat(reply.get("queries").asInt()).isEqualTo(visible);
      assertThat(reply.findValuesAsText("recall")).containsOnly(visible == 0 ? "null" : "1.0");
    }
  }

  /** A profile is refused here, so an explanation has to show which search ran. */
  private static void assertKnnSees(TestIndex index, String field, Set<String> visible)
      throws IOException {
    String knn = json("{'field': '%s', 'query_vector': [1, 0], 'k': 10}", field);
    for (String form : List.of("{'knn': %s}", "{'retriever': {'knn': %s}}")) {
      assertThat(Set.copyOf(index.search(json(form, knn)).findValuesAsText("_id")))
          .as("%s on %s", form, field)
          .isEqualTo(visible);
    }
    JsonNode reply = index.search(json("{'explain': true, 'query': {'knn': %s}}", knn));
    assertThat(Set.copyOf(reply.findValuesAsText("_id"))).isEqualTo(visible);
    assertThat(reply.findValues("_explanation"))
        .hasSameSizeAs(visible)
        .allMatch(explanation -> explanation.toString().contains("plan="));
  }

  @Test
  public void stagesAndHitsComeFromTheOtherNode() throws IOException {
    TestIndex index =
        TestIndex.create(client, "test-away", "'routing.allocation.require._name': 'other'", FIELD);
    List<float[]> data = vectors.units(50, DIMS);
    index.add(data, 2);
    assertThat(client.get(index.path("_freshet/stages")).findValuesAsText("vectors"))
        .containsExactly("25", "25");
    Object query = Map.of("subset_knn", Map.of("field", "v", "query_vector", data.get(7), "k", 1));
    assertThat(Hit.ids(Hit.all(client.post(index.path("_search"), Map.of("query", query)))))
        .containsExactly(7);
    String knn = TestIndex.knnClause("v", data.get(7), 1);
    for (String form : List.of("'knn': %s", "'query': {'bool': {'must': {'knn': %s}}}")) {
      JsonNode reply = index.search(json("{'profile': true, " + form + "}", knn));
      assertThat(Hit.ids(Hit.all(reply))).containsExactly(7);
      assertThat(Work.in(reply).scoredBySegment()).hasSize(2);
    }
    assertThat(StatsTests.stats(index).get("searches").asInt()).isEqualTo(3);
    String recall = "{'field': 'v', 'sample': 5, 'settings': [{'num_candidates': 50}]}";
    assertThat(client.post(index.path("_freshet/recall"), json(recall)).findValuesAsText("recall"))
        .containsExactly("1.0");
  }

  @Test
  public void aReplicaThatReplaysDecodedVectorsHoldsTheSameOnes() throws IOException {
    SlowSuite.only();
    TestIndex index = TestIndex.create(client, "test-replica", "", FIELD);
    client.put(index.path("_settings"), Map.of("number_of_replicas", 1));
    List<float[]> data = vectors.units(400, DIMS);
    index.add(0, 380, id -> Map.of("v", data.get(id)));
    String green = "/_cluster/health/test-replica?wait_for_nodes=2&wait_for_status=green";
    client.get(green);
    client.post(index.path("_flush"), null);

    other.stop();
    client.get("/_cluster/health?wait_for_nodes=1");
    index.add(380, 400, id -> Map.of("v", data.get(id)));
    other.start();
    client.get(green);
    client.post(index.path("_refresh"), null);

    assertThat(client.get(index.path("_recovery")).findValues("translog"))
        .as("operations replayed")
        .anyMatch(replayed -> replayed.get("recovered").asInt() >= 20);
    for (int id = 370; id < 400; id++) {
      assertThat(index.vector(id, "_only_nodes:other"))
          .containsExactly(index.vector(id, "_only_nodes:master"), within(1e-6f))
          .containsExactly(data.get(id), within(5e-4f));
    }
  }

  private static LocalNode.Builder builder(String name) {
    return LocalNode.builder()
        .heap("512m")
        // These do too little to win back the time of full compilation.
        .jvmOption("-XX:TieredStopAtLevel=1")
        .setting("node.name", name)
        .setting("discovery.type", "multi-node")
        .setting("xpack.license.self_generated.type", "trial")
        .setting("xpack.security.enabled", true)
        .setting("xpack.security.authc.anonymous.roles", "tester");
  }

  private static LocalNode start(LocalNode.Builder builder) throws IOException {
    LocalNode node = builder.install();
    Files.writeString(node.home().resolve("config/roles.yml"), ROLE);
    String password = OWNER.get("FRESHET_PASSWORD");
    node.runTool("elasticsearch-users", "useradd", "owner", "-p", password, "-r", "tester");
    node.start();
    return node;
  }
}
