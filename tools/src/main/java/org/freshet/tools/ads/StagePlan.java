package org.freshet.tools.ads;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a search of one field went through one segment.
 *
 * @param subset how many of its vectors passed the filters
 * @param scored how many distances were measured
 */
record StagePlan(String field, int shard, String segment, String plan, long subset, long scored) {
  private static final Pattern ENTRY =
      Pattern.compile("(_\\w+): plan=(\\w+) subset=(\\d+) filtered=\\w+ scored=(\\d+)");

  /** Those that a search's profile lists. */
  static List<StagePlan> allIn(String field, JsonNode profile) {
    List<StagePlan> plans = new ArrayList<>();
    for (JsonNode shard : profile.path("shards")) {
      for (String description : shard.path("searches").findValuesAsText("description")) {
        int start = description.lastIndexOf("stages=[");
        Matcher entry = ENTRY.matcher(start < 0 ? "" : description.substring(start));
        while (entry.find()) {
          plans.add(
              new StagePlan(
                  field,
                  shard.path("shard_id").asInt(),
                  entry.group(1),
                  entry.group(2),
                  Long.parseLong(entry.group(3)),
                  Long.parseLong(entry.group(4))));
        }
      }
    }
    return plans.stream().distinct().toList();
  }
}
