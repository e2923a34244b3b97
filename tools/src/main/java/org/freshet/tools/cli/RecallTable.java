package org.freshet.tools.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Locale;
import java.util.Map;

/** Lays out the reply of the recall route. */
final class RecallTable {
  private RecallTable() {}

  static String of(JsonNode reply) {
    StringBuilder table =
        new StringBuilder(
            "%-22s %8s %11s %12s%n".formatted("setting", "recall", "recall_p10", "mean_micros"));
    for (JsonNode result : reply.path("results")) {
      Map.Entry<String, JsonNode> setting = result.path("setting").properties().iterator().next();
      table.append(
          String.format(
              Locale.ROOT,
              "%-22s %8.4f %11.4f %,12d%n",
              setting.getKey() + " " + setting.getValue().asText(),
              result.path("recall").asDouble(),
              result.path("recall_p10").asDouble(),
              result.path("mean_micros").asLong()));
    }
    return table.toString();
  }
}
