package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.freshet.tools.rest.JsonClient;

/** Whether each node has room for all the copies that it is to convert. */
final class DiskCheck {
  /** A segment is written beside its source, with scratch files, and again as a compound file. */
  private static final double ROOM_FOR_A_SEGMENT = 2.5;

  private static final String WATERMARKS = "cluster.routing.allocation.disk.threshold_enabled";

  private final Map<String, List<JsonNode>> estimatesByNode = new TreeMap<>();

  /** Counts a copy, by the estimate that its node has given. */
  void add(String node, JsonNode estimate) {
    estimatesByNode.computeIfAbsent(node, _ -> new ArrayList<>()).add(estimate);
  }

  /** Throws for the first node that has too little, and prints the figures of the others. */
  void run(JsonClient client, PrintStream out) throws IOException {
    JsonNode settings = client.get("/_cluster/settings?include_defaults=true&flat_settings=true");
    boolean watermarks =
        Stream.of("transient", "persistent", "defaults")
            .map(scope -> settings.path(scope).path(WATERMARKS))
            .filter(JsonNode::isValueNode)
            .findFirst()
            .map(JsonNode::asBoolean)
            .orElse(true);
    run(client.get("/_nodes/stats/fs"), client.get("/_nodes/thread_pool"), watermarks, out);
  }

  /** The same on the replies. Past its flood-stage watermark, a node's indices take no writes. */
  void run(JsonNode stats, JsonNode info, boolean watermarks, PrintStream out) throws IOException {
    for (Map.Entry<String, List<JsonNode>> each : estimatesByNode.entrySet()) {
      int threads =
          info.path("nodes").path(each.getKey()).at("/thread_pool/force_merge/size").asInt(1);
      long needed = needed(each.getValue(), threads);
      if (needed == 0) {
        continue;
      }
      JsonNode node = stats.path("nodes").path(each.getKey());
      JsonNode available = node.at("/fs/total/available_in_bytes");
      if (!available.isNumber()) {
        throw new IOException(
            "node [" + each.getKey() + "] does not tell its free disk; try again");
      }
      long reserved =
          node.at("/fs/data")
              .valueStream()
              .mapToLong(
                  path -> watermarks ? path.path("flood_stage_free_space_in_bytes").asLong() : 0)
              .sum();
      long free = Math.max(available.asLong() - reserved, 0);
      String figures =
          "[%s] needs up to %s of disk, and has %s free%s"
              .formatted(
                  node.path("name").asText(),
                  Reading.size(needed),
                  Reading.size(free),
                  reserved > 0 ? " below its flood-stage watermark" : "");
      if (free < needed) {
        throw new IOException("node " + figures);
      }
      out.println("Node " + figures + ".");
    }
  }

  /** Each thread for forced merges rewrites one segment of one copy at a time. */
  private static long needed(List<JsonNode> estimates, int threads) {
    long atOnce =
        estimates.stream()
            .map(estimate -> estimate.path("largest_segment_in_bytes").asLong())
            .sorted(Comparator.reverseOrder())
            .limit(threads)
            .reduce(0L, Long::sum);
    return estimates.stream().mapToLong(estimate -> estimate.path("growth_in_bytes").asLong()).sum()
        + (long) (ROOM_FOR_A_SEGMENT * atOnce);
  }
}
