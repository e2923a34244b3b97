package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.lucene.util.IOUtils;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.After;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Three nodes under steady indexing, deletes and searches. After each event, every copy holds the
 * acknowledged documents with their vectors, and recall holds. Part of the slow suite.
 */
public class ClusterTests {
  private static final int KILLS = Integer.getInteger("tests.kills", 20);
  private static final Duration PAUSE = Duration.ofMillis(200);
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  /** A request, and the tasks that show it at work on a node. */
  private record Activity(String route, String body, String tasks) {}

  private static final List<Activity> ACTIVITIES =
      List.of(
          new Activity("_forcemerge?max_num_segments=1", null, "indices:admin/forcemerge*"),
          new Activity("_flush?force=true", null, "indices:admin/flush*"),
          new Activity("_freshet/reconfigure", null, "*freshet/reconfigure*"),
          new Activity(
              "_freshet/join", json("{'field': 'v', 'k': 1, 'size': 10000}"), "*phase/query*"));

  private static Cluster cluster;

  private final Ledger ledger = new Ledger();
  private TestIndex index;

  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = new Cluster();
  }

  @AfterClass
  public static void stopCluster() throws IOException {
    IOUtils.close(cluster);
  }

  private void fillIndex() throws Exception {
    index =
        TestIndex.create(
            cluster.client(0),
            "stream",
            "'number_of_shards': 3, 'number_of_routing_shards': 6",
            Ledger.FIELDS);
    cluster
        .client(0)
        .put(index.path("_settings"), json("{'number_of_replicas': 1, 'refresh_interval': '1s'}"));
    cluster.awaitGreen();
    write(ledger.nextBulk(Ledger.LIVE));
    cluster.client(0).post(index.path("_refresh"), null);
  }

  @After
  public void deleteIndices() throws IOException {
    cluster.client(0).delete("/stream,restored,clone,split,shrink?ignore_unavailable=true");
  }

  @Test
  public void killsDuringFlushesMergesRewritesAndJoins() throws Exception {
    fillIndex();
    for (int kill = 0; kill < KILLS; kill++) {
      Activity activity = ACTIVITIES.get(kill % ACTIVITIES.size());
      int victim = kill % Cluster.SIZE;
      underTraffic(
          () -> {
            try (Repeater _ = new Repeater(PAUSE, () -> attempt(victim + 1, activity))) {
              awaitTask(victim, activity.tasks);
              cluster.node(victim).kill();
            }
            cluster.start(victim);
          });
    }
  }

  @Test
  public void aRollingRestart() throws Exception {
    fillIndex();
    underTraffic(
        () -> {
          for (int node = 0; node < Cluster.SIZE; node++) {
            cluster.node(node).stop();
            cluster.start(node);
            cluster.awaitGreen();
          }
        });
  }

  @Test
  public void relocationAndReopening() throws Exception {
    fillIndex();
    for (int node = 0; node < Cluster.SIZE; node++) {
      Object away = Map.of("routing.allocation.exclude._name", Cluster.name(node));
      underTraffic(() -> cluster.client(0).put(index.path("_settings"), away));
    }
    underTraffic(
        () -> {
          cluster.client(0).post(index.path("_close"), null);
          cluster.client(0).post(index.path("_open"), null);
        });
  }

  @Test
  public void snapshotRestoreCloneSplitAndShrink() throws Exception {
    fillIndex();
    JsonClient client = cluster.client(0);
    client.put("/_snapshot/shared", json("{'type': 'fs', 'settings': {'location': 'shared'}}"));
    // The second snapshot shares files with one that was taken while the index changed.
    underTraffic(
        () ->
            client.put(
                "/_snapshot/shared/busy?wait_for_completion=true", Map.of("indices", "stream")));
    client.put("/_snapshot/shared/quiet?wait_for_completion=true", Map.of("indices", "stream"));
    client.post(
        "/_snapshot/shared/quiet/_restore?wait_for_completion=true",
        json("{'rename_pattern': 'stream', 'rename_replacement': 'restored'}"));
    index = new TestIndex(client, "restored");
    assertNothingIsLost();

    for (Map.Entry<String, Integer> step :
        List.of(Map.entry("clone", 3), Map.entry("split", 6), Map.entry("shrink", 1))) {
      // With a copy on every node, one node has all the shards, as shrinking needs.
      client.put(index.path("_settings"), json("{'number_of_replicas': 2, 'blocks.write': true}"));
      cluster.awaitGreen();
      client.post(
          index.path("_" + step.getKey() + "/" + step.getKey()),
          json(
              "{'settings': {'index.number_of_shards': %d, 'index.blocks.write': null}}",
              step.getValue()));
      index = new TestIndex(client, step.getKey());
      underTraffic(cluster::awaitGreen);
    }
  }

  private void underTraffic(Repeater.Step event) throws Exception {
    try (Repeater _ = new Repeater(PAUSE, () -> write(ledger.nextBulk(50)));
        Repeater _ = new Repeater(PAUSE, this::search)) {
      event.run();
      cluster.awaitGreen();
    }
    assertNothingIsLost();
  }

  private void assertNothingIsLost() throws IOException {
    cluster.awaitGreen();
    cluster.client(0).post(index.path("_refresh"), null);
    for (int node = 0; node < Cluster.SIZE; node++) {
      ledger.assertHeld(index, Cluster.name(node));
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
}
