package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * An index's size, and the recall and time of {@code knn} on its fields, at one moment.
 *
 * @param bytes of the primary shards
 * @param results the recall route's, for each field that it has measured
 */
record Reading(long bytes, Map<String, JsonNode> results) {
  /** What {@code knn} takes by default for ten hits, and a common choice. */
  private static final List<Object> SETTINGS =
      List.of(Map.of("num_candidates", 15), Map.of("num_candidates", 100));

  /**
   * A node is slow until it has compiled a format's code, so measuring goes on while time falls.
   */
  private static final double STILL_FALLING = 0.9;

  private static final Duration MAX_WARM_UP = Duration.ofSeconds(30);

  /** Takes one, with so many stored documents as the queries of each field. */
  static Reading of(Index index, List<String> fields, int sample, PrintStream out)
      throws IOException {
    index.call("refresh", "POST", "/_refresh", null);
    index.call("flush", "POST", "/_flush", null);
    Map<String, JsonNode> results = new LinkedHashMap<>();
    for (String field : sample == 0 ? List.<String>of() : fields) {
      JsonClient.Reply reply =
          measure(index, Map.of("field", field, "sample", sample, "settings", SETTINGS));
      if (reply.status() != 200) {
        out.println("[" + field + "] is not measured: " + JsonClient.reason(reply.body()));
      } else if (reply.body().path("queries").asInt() > 0) {
        results.put(field, reply.body().path("results"));
      }
    }
    JsonNode stats = index.call("read the size of", "GET", "/_stats/store", null);
    return new Reading(stats.at("/_all/primaries/store/size_in_bytes").asLong(), results);
  }

  private static JsonClient.Reply measure(Index index, Object request) throws IOException {
    long start = System.nanoTime();
    for (double before = Double.POSITIVE_INFINITY; ; ) {
      JsonClient.Reply reply = index.send("POST", "/_freshet/recall", request);
      double micros = reply.body().at("/results/0/mean_micros").asDouble();
      if (micros == 0
          || micros > STILL_FALLING * before
          || System.nanoTime() - start > MAX_WARM_UP.toNanos()) {
        return reply;
      }
      before = micros;
    }
  }

  /** This one and a later one, side by side. */
  String beside(Reading after) {
    StringBuilder table = new StringBuilder(row("", "before", "after"));
    table.append(row("disk of the primary shards", size(bytes), size(after.bytes)));
    results.forEach(
        (field, own) -> {
          for (int i = 0; i < own.size() && after.results.containsKey(field); i++) {
            JsonNode then = own.get(i);
            JsonNode now = after.results.get(field).get(i);
            String what = field + ", " + then.at("/setting/num_candidates") + " candidates: ";
            table.append(row(what + "recall@10", recall(then), recall(now)));
            table.append(row(what + "latency", latency(then), latency(now)));
          }
        });
    return table.toString();
  }

  static String size(long bytes) {
    return String.format(Locale.ROOT, "%,.1f MB", bytes / (double) (1 << 20));
  }

  private static String recall(JsonNode result) {
    return String.format(Locale.ROOT, "%.4f", result.path("recall").asDouble());
  }

  private static String latency(JsonNode result) {
    return String.format(Locale.ROOT, "%,.2f ms", result.path("mean_micros").asDouble() / 1000);
  }

  private static String row(String what, String before, String after) {
    return "%-44s %14s %14s%n".formatted(what, before, after);
  }
}
