package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.freshet.bench.live.Cluster;
import org.freshet.tools.adopt.Conversion;
import org.freshet.tools.adopt.IndexFacts;
import org.freshet.tools.rest.Index;
import org.junit.Test;

/** An index with replicas goes to Freshet and back, through kills, and then loses the plugin. */
public class LeavingTests extends ClusterTestCase {
  private static final Activity CONVERSION =
      new Activity("_freshet/reconfigure", null, "*freshet/reconfigure*");

  private final PrintStream silent =
      new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8);

  @Override
  void assertHeldOn(String node) throws IOException {
    ledger.assertHeldForStock(index, node);
  }

  @Test
  public void everyCopyOpensWholeWithoutThePlugin() throws Exception {
    fillIndex(Ledger.STOCK_FIELDS);
    underTraffic(() -> Conversion.adopt(facts(), silent).run(0));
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
    underTraffic(() -> Conversion.revert(facts(), silent).run(0));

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

  private IndexFacts facts() throws IOException {
    return IndexFacts.of(new Index(cluster.client(0), index.name())).getFirst();
  }
}
