package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.live.Cluster;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/**
 * Three nodes under steady indexing, deletes and searches. After each event, every copy holds the
 * acknowledged documents with their vectors, and recall holds. Part of the slow suite.
 */
public abstract class ClusterTestCase {
  /** Of each of the two subclasses. */
  static final int KILLS = Math.ceilDiv(Integer.getInteger("tests.kills", 20), 2);

  private static final Duration PAUSE = Duration.ofMillis(200);
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  static Cluster cluster;

  final Ledger ledger = new Ledger();
  TestIndex index;

  /** A request, and the tasks that show it at work on a node. */
  record Activity(String route, String body, String tasks) {}

  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = smallCluster(_ -> {});
  }

  static Cluster smallCluster(IOConsumer<LocalNode> prepare) throws IOException {
    // A node spends half of its start on compiling, and these are killed soon after.
    return new Cluster("512m", List.of("-ea:org.freshet...", "-XX:TieredStopAtLevel=1"), prepare);
  }

  @AfterClass
  public static void stopCluster() throws IOException {
    IOUtils.close(cluster);
  }

  void fillIndex(String fields) throws Exception {
    index =
        TestIndex.create(
            cluster.client(0),
            "stream",
            "'number_of_shards': 3, 'number_of_routing_shards': 6",
            fields);
    cluster
        .client(0)
        .put(index.path("_settings"), json("{'number_of_replicas': 1, 'refresh_interval': '1s'}"));
    cluster.awaitGreen();
    write(ledger.nextBulk(Ledger.LIVE));
    cluster.client(0).post(index.path("_refresh"), null);
  }

  void underTraffic(Repeater.Step event) throws Exception {
    try (Repeater _ = new Repeater(PAUSE, () -> write(ledger.nextBulk(50)));
        Repeater _ = new Repeater(PAUSE, this::search)) {
      event.run();
      cluster.awaitGreen();
    }
    assertNothingIsLost();
  }

  void assertNothingIsLost() throws IOException {
    cluster.awaitGreen();
    cluster.client(0).post(index.path("_refresh"), null);
    for (int node = 0; node < Cluster.SIZE; node++) {
      assertHeldOn(Cluster.name(node));
      // A copy that failed would be rebuilt from another, and pass the rest.
      assertThat(cluster.node(node).log())
          .doesNotContain("CorruptIndexException", "failed engine", "AssertionError");
    }
  }

  private void write(String bulk) throws InterruptedException {
    sendUntil(index.path("_bulk"), bulk, reply -> !reply.get("errors").asBoolean());
  }

  private void search() throws InterruptedException {
    JsonNode reply =
        sendUntil(
            index.path("_search?allow_partial_search_results=false"),
            json(
                "{'query': {'subset_knn': {'field': 'v', 'query_vector': '%s'}}}",
                Vectors.base64(Ledger.vector(0))),
            any -> any.at("/hits/total/value").asInt() > 0);
    assertThat(reply.at("/hits/hits")).hasSize(10);
  }

  /** Goes round the nodes until one gives a good reply. */
  private static JsonNode sendUntil(String path, String body, Predicate<JsonNode> good)
      throws InterruptedException {
    long start = System.nanoTime();
    for (int node = 0; ; node++) {
      Object outcome;
      try {
        JsonNode reply = cluster.client(node).post(path, body);
        if (good.test(reply)) {
          return reply;
        }
        outcome = reply;
      } catch (IOException e) {
        outcome = e;
      }
      assertThat(Duration.ofNanos(System.nanoTime() - start))
          .as("%s gave %s", path, outcome)
          .isLessThan(PATIENCE);
      Thread.sleep(PAUSE);
    }
  }

  private void attempt(int node, Activity activity) {
    JsonNode reply;
    try {
      reply = cluster.client(node).post(index.path(activity.route), activity.body);
    } catch (IOException _) {
      return;
    }
    if (reply.has("pairs")) {
      // The shards' views are of slightly different moments. A lost shard would take a third.
      assertThat(reply.get("pairs").size()).isGreaterThan(Ledger.LIVE * 9 / 10);
    }
  }

  private static void awaitTask(int node, String actions) throws IOException {
    long start = System.nanoTime();
    while (cluster
        .client(node)
        .get("/_tasks?nodes=_local&actions=" + actions)
        .get("nodes")
        .isEmpty()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start)).as(actions).isLessThan(PATIENCE);
    }
  }

  /** Asserts what {@link Ledger} does, of the copies on one node. */
  abstract void assertHeldOn(String node) throws IOException;

  /** Kills a node as soon as it is seen at an activity, and starts it again. */
  void killDuring(Activity activity, int victim) throws Exception {
    try (Repeater _ = new Repeater(PAUSE, () -> attempt(victim + 1, activity))) {
      awaitTask(victim, activity.tasks);
      cluster.node(victim).kill();
    }
    cluster.start(victim);
  }
}
