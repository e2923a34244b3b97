package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.freshet.bench.live.Cluster;
import org.freshet.docs.Page;
import org.freshet.docs.Request;
import org.freshet.qa.Release;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.rest.JsonClient;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Three nodes go from the previous release, on its Elasticsearch, to this build, under writes and
 * searches. The requests before and after each restart are those of the manual.
 */
public class RollingUpgradeTests extends ClusterTestCase {
  private static final String SEARCH =
      "{'query': {'%s': {'field': 'v', 'query_vector': '%s', %s}}}";
  private static final String JOIN = json("{'field': 'v', 'k': 1, 'size': 10}");

  /** In place of the cluster of the other tests. */
  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = smallCluster(Release.previous()::installOn);
  }

  @Override
  void assertHeldOn(String node) throws IOException {
    ledger.assertHeld(index, node);
  }

  @Test
  public void nothingIsLostAndEveryNodeServesThroughout() throws Exception {
    fillIndex(Ledger.FIELDS);
    assertThat(plugins()).containsExactly("0.2.0", "0.2.0", "0.2.0");
    List<List<Request>> steps = Page.named("operations.md").requestsUnder("Upgrading");
    assertThat(steps).as("before a node stops, after it has started, and at the end").hasSize(3);
    int master = masterNode();
    for (int turn = 1; turn <= Cluster.SIZE; turn++) {
      int node = master + turn;
      underTraffic(
          () -> {
            send(steps.get(0), node + 1);
            cluster.node(node).stop();
            Release.current().installOn(cluster.node(node));
            cluster.start(node);
            send(steps.get(1), node + 1);
          });
      assertEveryNodeSearches();
      if (turn < Cluster.SIZE) {
        assertNewPartsAreRefused(cluster.client(node), cluster.client(master));
      }
    }
    underTraffic(() -> send(steps.get(2), 0));

    assertThat(plugins()).hasSize(3).containsOnly(Artifacts.freshetVersion());
    assertThat(
            cluster.client(0).get("/_cat/nodes?h=version&format=json").findValuesAsText("version"))
        .containsOnly(Artifacts.elasticsearchVersion());
    assertThat(cluster.client(0).post(index.path("_freshet/join"), JOIN).get("pairs")).hasSize(10);
    assertThat(cluster.client(0).get("/_freshet/stats").at("/total/searches").asInt()).isPositive();
    underTraffic(() -> cluster.client(0).post(index.path("_freshet/reconfigure"), null));
  }

  /** Each node coordinates for the copies on each, in every pairing of releases. */
  private void assertEveryNodeSearches() throws IOException {
    JsonNode hit = cluster.client(0).get(index.path("_search?size=1")).at("/hits/hits/0");
    String id = hit.get("_id").asText();
    String vector = Vectors.base64(Ledger.vector(Integer.parseInt(id)));
    for (int from = 0; from < Cluster.SIZE; from++) {
      JsonClient client = cluster.client(from);
      assertThat(client.get(index.path("_freshet/stages")).at("/_shards/failed").asInt(-1))
          .isZero();
      for (String to :
          client.get("/_cat/shards/stream?h=id&format=json").findValuesAsText("id").stream()
              .distinct()
              .toList()) {
        for (String body :
            List.of(
                json(SEARCH, "knn", vector, "'k': 1"),
                json(SEARCH, "subset_knn", vector, "'k': 1"),
                json(SEARCH, "vector_range", vector, "'similarity': 0.1"))) {
          JsonNode reply =
              client.post(
                  index.path(
                      "_search?allow_partial_search_results=false&preference=_prefer_nodes:" + to),
                  body);
          assertThat(reply.at("/hits/hits/0/_id").asText()).as(body).isEqualTo(id);
        }
      }
      assertThat(
              client
                  .post(index.path("_explain/" + id), json(SEARCH, "subset_knn", vector, "'k': 1"))
                  .get("matched")
                  .asBoolean())
          .isTrue();
    }
  }

  private void assertNewPartsAreRefused(JsonClient upgraded, JsonClient older) throws IOException {
    String decay =
        json(SEARCH, "subset_knn", Vectors.base64(Ledger.vector(0)), "'decay': {'scale': '1d'}");
    for (JsonClient.Reply reply :
        List.of(
            upgraded.send("POST", index.path("_search"), decay),
            upgraded.send("POST", index.path("_freshet/join"), JOIN))) {
      assertThat(reply.status()).isEqualTo(400);
      assertThat(reply.body().toString()).contains("finish the upgrade first");
    }
    // An older node does not know of the others. Its join works if it meets only its like.
    JsonClient.Reply join = older.send("POST", index.path("_freshet/join"), JOIN);
    assertThat(join.body().toString()).containsAnyOf("finish the upgrade first", "\"pairs\":[{");
  }

  private static void send(List<Request> requests, int node) throws IOException {
    for (Request request : requests) {
      cluster
          .client(node)
          .send(request.method(), request.path(), request.body())
          .orThrow(request.toString());
    }
  }

  private static List<String> plugins() throws IOException {
    return cluster.client(0).get("/_cat/plugins?format=json").findValuesAsText("version");
  }

  private static int masterNode() throws IOException {
    String name = cluster.client(0).get("/_cat/master?format=json").findValue("node").asText();
    return IntStream.range(0, Cluster.SIZE)
        .filter(node -> Cluster.name(node).equals(name))
        .findAny()
        .orElseThrow();
  }
}
