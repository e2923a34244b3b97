package org.freshet.elasticsearch.query;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freshet.codec.Traversal;
import org.freshet.elasticsearch.common.OptionValues;

/** A {@link Traversal} in a request and on the wire. */
final class Traversals {
  static final String NAME = "traversal";

  private static final String BEST_FIRST = "best_first";
  private static final String BEAM = "beam";
  private static final String HILL_CLIMB = "hill_climb";

  /** A beam's size, or the number of climbs, where none is given. */
  private static final int DEFAULT_COUNT = 16;

  private Traversals() {}

  static Traversal parse(Object node) {
    if (!(node instanceof Map<?, ?> members)) {
      throw OptionValues.refusal(NAME, "an object with a [type]", node);
    }
    return switch (OptionValues.oneOf(
        NAME + ".type", members.get("type"), List.of(BEST_FIRST, BEAM, HILL_CLIMB))) {
      case BEAM -> new Traversal.Beam(count(members, "size"));
      case HILL_CLIMB -> new Traversal.HillClimb(count(members, "restarts"));
      default -> {
        OptionValues.object(NAME, members, List.of("type"));
        yield Traversal.DEFAULT;
      }
    };
  }

  private static int count(Map<?, ?> members, String key) {
    OptionValues.object(NAME, members, List.of("type", key));
    return members.containsKey(key)
        ? OptionValues.integer(NAME + "." + key, members.get(key))
        : DEFAULT_COUNT;
  }

  /** What {@link #parse} reads. */
  static Map<String, Object> toMap(Traversal traversal) {
    return new TreeMap<>(
        switch (traversal) {
          case Traversal.BestFirst _ -> Map.<String, Object>of("type", BEST_FIRST);
          case Traversal.Beam(int size) -> Map.<String, Object>of("type", BEAM, "size", size);
          case Traversal.HillClimb(int restarts) ->
              Map.<String, Object>of("type", HILL_CLIMB, "restarts", restarts);
        });
  }
}
