package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a profile says of one shard's vector search. */
record Work(long scored, long rescored, List<Long> scoredBySegment) {
  private static final Pattern SHARD =
      Pattern.compile("total_scored=(\\d+) total_rescored=(\\d+) stages=\\[(.*?)]");
  private static final Pattern SEGMENT = Pattern.compile(" scored=(\\d+)");

  /** That of the first search under a node of a reply. */
  static Work in(JsonNode profile) {
    Matcher shard = SHARD.matcher(profile.toString());
    assertThat(shard.find()).as("a search in %s", profile).isTrue();
    return new Work(
        Long.parseLong(shard.group(1)),
        Long.parseLong(shard.group(2)),
        SEGMENT
            .matcher(shard.group(3))
            .results()
            .map(each -> Long.valueOf(each.group(1)))
            .toList());
  }
}
