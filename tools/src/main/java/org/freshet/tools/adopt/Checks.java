package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintStream;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import org.freshet.tools.rest.JsonClient;

/** What has to hold before an index is converted. A failed check changes nothing. */
final class Checks {
  /** A segment is written beside its source, and once more into a compound file. */
  private static final double ROOM_FOR_A_SEGMENT = 2.5;

  /** Freshet's segments are about a ninth larger than those of {@code int8_hnsw}. */
  private static final double GROWTH = 0.15;

  private final IndexFacts facts;
  private final JsonClient client;
  private final String name;
  private final PrintStream out;

  Checks(IndexFacts facts, PrintStream out) {
    this.facts = facts;
    this.client = facts.index().client();
    this.name = facts.index().name();
    this.out = out;
  }

  /** Throws with what to do about the first that fails, and prints what they found. */
  void run() throws IOException {
    if (facts.isOn("index.xpack.ccr.following_index")
        || facts.settings().path("index.store.type").asText().equals("snapshot")) {
      throw new IOException(
          "[" + name + "] is a follower or a mounted snapshot, and has an engine of its own");
    }
    requirePlugin();
    if (!facts.closed()) {
      requireShards();
      requireRoom();
    }
  }

  private void requirePlugin() throws IOException {
    JsonNode reply = client.get("/_nodes/plugins");
    if (reply.at("/_nodes/failed").asInt() > 0) {
      throw new IOException("not every node answers; try again when the cluster is whole");
    }
    List<String> lacking =
        reply
            .path("nodes")
            .valueStream()
            .filter(node -> !node.path("plugins").findValuesAsText("name").contains("freshet"))
            .map(node -> node.path("name").asText())
            .toList();
    if (!lacking.isEmpty()) {
      throw new IOException("the plugin is missing on " + lacking + "; every node needs it");
    }
    out.println("Nodes with the plugin: all " + reply.path("nodes").size() + ".");
  }

  private void requireShards() throws IOException {
    JsonNode health = client.get("/_cluster/health" + JsonClient.segment(name));
    if (health.path("status").asText().equals("red")) {
      throw new IOException("[" + name + "] lacks a primary shard; try again when it is back");
    } else if (health.path("initializing_shards").asInt() + health.path("relocating_shards").asInt()
        > 0) {
      throw new IOException(
          "shards of [" + name + "] are recovering or moving; try again afterwards");
    }
    out.println("Shard copies that are started: " + health.path("active_shards").asInt() + ".");
    if (health.path("unassigned_shards").asInt() > 0) {
      out.printf(
          "Replicas that are unassigned: %d. One that a stopped node brings back keeps its old"
              + " format; run this again then.%n",
          health.path("unassigned_shards").asInt());
    }
  }

  private void requireRoom() throws IOException {
    Map<String, LongSummaryStatistics> segmentsByNode = new HashMap<>();
    JsonNode shards = facts.index().call("read the segments of", "GET", "/_segments", null);
    for (JsonNode copy : shards.findParents("routing")) {
      LongSummaryStatistics sizes =
          segmentsByNode.computeIfAbsent(
              copy.at("/routing/node").asText(), _ -> new LongSummaryStatistics());
      copy.path("segments")
          .forEach(segment -> sizes.accept(segment.path("size_in_bytes").asLong()));
    }
    JsonNode nodes = client.get("/_nodes/stats/fs").path("nodes");
    for (Map.Entry<String, LongSummaryStatistics> each : segmentsByNode.entrySet()) {
      LongSummaryStatistics sizes = each.getValue();
      long needed =
          (long) (ROOM_FOR_A_SEGMENT * Math.max(sizes.getMax(), 0) + GROWTH * sizes.getSum());
      JsonNode node = nodes.path(each.getKey());
      long free = node.at("/fs/total/available_in_bytes").asLong(Long.MAX_VALUE);
      if (free < needed) {
        throw new IOException(
            "node [%s] has %s of disk free, and needs about %s"
                .formatted(node.path("name").asText(), Reading.size(free), Reading.size(needed)));
      }
    }
  }
}
