package org.freshet.tools.ads;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.freshet.tools.rest.Index;

/** Finds groups of ads whose photos, or whose words, are nearly the same. */
final class Duplicates {
  private static final int MEMBERS_SHOWN = 8;

  /** Below this, nearly all ads chain into one group, and slowly. */
  private static final double LEAST_SIMILARITY = 0.9;

  private final Index index;
  private final Board board;

  /** A group's size and its oldest ads; more of them if the form says that it is {@code open}. */
  record Group(long size, List<ObjectNode> ads) {}

  /** The largest groups, and how many there are. */
  record Result(List<Group> groups, long total) {}

  Duplicates(Index index, Board board) {
    this.index = index;
    this.board = board;
  }

  Result find(Form form) throws IOException {
    Double similarity = form.number("similarity");
    if (similarity == null || similarity < LEAST_SIMILARITY || similarity > 1) {
      throw Refusal.bad("The similarity must be from " + LEAST_SIMILARITY + " to 1.");
    }
    String field =
        switch (String.valueOf(form.text("by", 10))) {
          case "photo" -> AdIndex.PHOTO_VECTOR;
          case "text" -> AdIndex.TEXT_VECTOR;
          default -> throw Refusal.bad("Ads are compared by photo or by text.");
        };
    Object filter = Map.of("bool", Map.of("filter", form.filtersAndWindow()));
    JsonNode reply =
        index.call(
            "find duplicates in",
            "POST",
            "/_freshet/group",
            Map.of(
                "field",
                field,
                "similarity",
                similarity,
                "filter",
                filter,
                "size",
                form.size(),
                "max_members",
                Form.MAX_SIZE));
    String open = form.id("open");
    Map<String, ObjectNode> ads =
        board.byIds(
            reply
                .path("groups")
                .valueStream()
                .flatMap(group -> shown(group, open).stream())
                .toList());
    List<Group> groups = new ArrayList<>();
    for (JsonNode group : reply.path("groups")) {
      List<ObjectNode> members =
          shown(group, open).stream().map(ads::get).filter(Objects::nonNull).toList();
      groups.add(new Group(group.path("size").asLong(), members));
    }
    return new Result(groups, reply.path("total_groups").asLong());
  }

  private static List<String> shown(JsonNode group, String open) {
    List<String> ids = group.path("members").findValuesAsText("_id");
    return ids.stream().limit(ids.contains(open) ? Form.MAX_SIZE : MEMBERS_SHOWN).toList();
  }
}
