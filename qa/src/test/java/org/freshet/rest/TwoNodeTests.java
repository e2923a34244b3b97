package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.node.LocalNode;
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
      """;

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
  public void listingStagesTakesTheMonitorPrivilege() throws IOException {
    for (String name : List.of("monitored", "readable")) {
      TestIndex.create(client, name, "", FIELD);
    }
    assertThat(client.send("GET", "/monitored/_freshet/stages", null).status()).isEqualTo(200);
    JsonClient.Reply refused = client.send("GET", "/readable/_freshet/stages", null);
    assertThat(refused.status()).isEqualTo(403);
    assertThat(refused.body().toString()).contains("indices:monitor/freshet/stages");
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
  }

  @Test
  public void aReplicaThatReplaysDecodedVectorsHoldsTheSameOnes() throws IOException {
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
        .setting("node.name", name)
        .setting("discovery.type", "multi-node")
        .setting("xpack.security.enabled", true)
        .setting("xpack.security.authc.anonymous.roles", "tester");
  }

  private static LocalNode start(LocalNode.Builder builder) throws IOException {
    LocalNode node = builder.install();
    Files.writeString(node.home().resolve("config/roles.yml"), ROLE);
    node.start();
    return node;
  }
}
