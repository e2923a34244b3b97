package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freshet.rest.RestTestCase.json;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.freshet.bench.live.Cluster;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.BeforeClass;
import org.junit.Test;

/** An index with replicas goes to Freshet and back, through kills, and then loses the plugin. */
public class LeavingTests extends ClusterTestCase {
  private static final Activity CONVERSION =
      new Activity("_freshet/reconfigure", null, "*freshet/reconfigure*");

  /** Takes the place of the superclass's. Stock graphs take minutes without the full compiler. */
  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = new Cluster("512m", List.of("-ea:org.freshet..."), _ -> {});
  }

  @Override
  void assertHeldOn(String node) throws IOException {
    ledger.assertHeldForStock(index, node);
  }

  @Test
  public void everyCopyOpensWholeWithoutThePlugin() throws Exception {
    convertAnotherUnderWritesThroughEveryNode();
    fillIndex(Ledger.STOCK_FIELDS);
    underTraffic(() -> new Converter(cluster.client(0), index.name()).adopt());
    for (int kill = 0; kill < KILLS; kill++) {
      boolean serves = kill % 2 == 1;
      int victim = kill % Cluster.SIZE;
      underTraffic(
          () -> {
            cluster.client(0).put(index.path("_settings"), Map.of("freshet.dense_vector", serves));
            killDuring(CONVERSION, victim);
            cluster.awaitGreen();
            cluster.client(0).post(index.path(CONVERSION.route()), null);
          });
      assertThat(cluster.client(0).get(index.path("_freshet/stages")).findValuesAsText("type"))
          .isNotEmpty()
          .allMatch(type -> type.equals("stock") != serves);
    }
    underTraffic(() -> new Converter(cluster.client(0), index.name()).revert());

    // All at once, so that no copy can be rebuilt from another.
    for (int node = 0; node < Cluster.SIZE; node++) {
      cluster.node(node).kill();
    }
    for (int node = 0; node < Cluster.SIZE; node++) {
      cluster.node(node).runTool("elasticsearch-plugin", "remove", "freshet");
      cluster.start(node);
    }
    assertNothingIsLost();
    assertThat(cluster.client(0).get("/_cat/plugins?format=json")).isEmpty();
    for (int node = 0; node < Cluster.SIZE; node++) {
      assertThat(cluster.node(node).log())
          .doesNotContain("FreshetVectorsFormat", "unknown setting");
    }
  }

  /** It has a copy on each node, and is given back only while all of them can be seen. */
  private static void convertAnotherUnderWritesThroughEveryNode() throws Exception {
    JsonClient client = cluster.client(0);
    client.put(
        "/strict",
        json(
            "{'settings': {'number_of_shards': 3, 'number_of_replicas': 2}, 'mappings': {'properties': {'v': {'type': 'dense_vector', 'dims': 8}}}}"));
    cluster.awaitGreen();
    Converter converter = new Converter(client, "strict");
    List<StrictWriter> writers =
        IntStream.range(0, Cluster.SIZE)
            .mapToObj(
                node ->
                    new StrictWriter(cluster.client(node), "strict", Cluster.name(node) + "-", 8))
            .toList();
    try (Repeater _ = new Repeater(Duration.ofMillis(50), writers.get(0)::writeAllKinds);
        Repeater _ = new Repeater(Duration.ofMillis(50), writers.get(1)::writeAllKinds);
        Repeater _ = new Repeater(Duration.ofMillis(50), writers.get(2)::writeAllKinds)) {
      converter.adopt();
      converter.revert();
      converter.adopt();
    }

    cluster.node(2).stop();
    client.get(
        "/_cluster/health?wait_for_nodes=2&wait_for_status=yellow&wait_for_events=languid&timeout=3m");
    writers.getFirst().create();
    assertThatThrownBy(converter::revert)
        .hasMessageContaining("3 copies of shards of [strict] are on no running node");
    cluster.start(2);
    cluster.awaitGreen();
    converter.revert();
    client.post("/strict/_refresh", null);
    for (int node = 0; node < Cluster.SIZE; node++) {
      assertThat(
              cluster
                  .client(node)
                  .get("/strict/_count?preference=_only_local")
                  .get("count")
                  .asInt())
          .isEqualTo(writers.stream().mapToInt(StrictWriter::documents).sum());
    }
  }
}
