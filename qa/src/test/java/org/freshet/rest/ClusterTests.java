package org.freshet.rest;

import static org.freshet.rest.RestTestCase.json;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.freshet.bench.live.Cluster;
import org.freshet.tools.rest.JsonClient;
import org.junit.After;
import org.junit.Test;

/** Kills, restarts, moves, restores and resizes of an index with fields of Freshet's own. */
public class ClusterTests extends ClusterTestCase {

  private static final List<Activity> ACTIVITIES =
      List.of(
          new Activity("_forcemerge?max_num_segments=1", null, "indices:admin/forcemerge*"),
          new Activity("_flush?force=true", null, "indices:admin/flush*"),
          new Activity("_freshet/reconfigure", null, "*freshet/reconfigure*"),
          new Activity(
              "_freshet/join", json("{'field': 'v', 'k': 1, 'size': 10000}"), "*phase/query*"));

  @Override
  void assertHeldOn(String node) throws IOException {
    ledger.assertHeld(index, node);
  }

  @After
  public void deleteIndices() throws IOException {
    cluster.client(0).delete("/stream,restored,clone,split,shrink?ignore_unavailable=true");
  }

  @Test
  public void killsDuringFlushesMergesRewritesAndJoins() throws Exception {
    fillIndex(Ledger.FIELDS);
    for (int kill = 0; kill < KILLS; kill++) {
      Activity activity = ACTIVITIES.get(kill % ACTIVITIES.size());
      int victim = kill % Cluster.SIZE;
      underTraffic(() -> killDuring(activity, victim));
    }
  }

  @Test
  public void aRollingRestart() throws Exception {
    fillIndex(Ledger.FIELDS);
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
    fillIndex(Ledger.FIELDS);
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
    fillIndex(Ledger.FIELDS);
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
}
