package org.freshet.tools.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Rows.Typing;
import org.freshet.tools.table.Table;

/** What a first look at a table finds, before anything is sent. */
final class Survey {
  /** The whole of most tables, and a moment's work for a long file of vectors. */
  private static final long MOST_VALUES = 2_000_000;

  private final Hints hints;
  private final Typing typing;
  private final String similarity;
  private final SpreadVectors spread;
  private final List<String> notes;
  private final Map<String, Profile> profiles = new LinkedHashMap<>();
  private final Set<String> closed = new HashSet<>();
  private final boolean complete;
  private long rows;

  /**
   * What is known of the columns beforehand.
   *
   * @param vectors the names of those that hold vectors
   * @param opaque the names of those whose objects are one value, with no column for each member
   * @param excluded the names of those that are no part of any vector
   * @param guess whether to look for vectors that are spread over numbered columns
   */
  record Hints(
      Collection<String> vectors,
      Collection<String> opaque,
      Collection<String> excluded,
      boolean guess) {}

  private Survey(Table table, Rows source, Hints hints) throws IOException {
    this.hints = hints;
    typing = source.typing();
    similarity = source.similarity();
    Row row = firstReadable(table, source);
    List<String> columns =
        source.columns().isEmpty() ? new ArrayList<>(row.values().keySet()) : source.columns();
    spread =
        SpreadVectors.find(
            columns.stream().filter(name -> Names.find(name, hints.excluded()).isEmpty()).toList(),
            hints.vectors(),
            hints.guess() && !holdsVector(row.values()));
    spread.gather(columns).forEach(column -> profile(null, column));
    for (long seen = 0; row != null && seen < MOST_VALUES; row = source.next()) {
      if (row.problem() == null) {
        rows++;
        seen += addMembers(null, spread.gather(row), row.line());
      }
    }
    complete = row == null || !source.columns().isEmpty();
    notes = source.notes();
    dropMembersOfWideObjects();
  }

  /** Reads the start of a table. */
  static Survey of(Table table, Hints hints) throws IOException {
    try (Rows rows = table.open()) {
      return new Survey(table, rows, hints);
    }
  }

  /** By column, in the table's order. The members of an object follow it, each by its path. */
  Map<String, Profile> profiles() {
    return profiles;
  }

  SpreadVectors spread() {
    return spread;
  }

  Typing typing() {
    return typing;
  }

  /** The similarity that the file names, or null. */
  String similarity() {
    return similarity;
  }

  List<String> notes() {
    return notes;
  }

  /** How many rows it has read. */
  long rows() {
    return rows;
  }

  /** Whether no other column can come up: it has read every row, or the format lists them. */
  boolean isComplete() {
    return complete;
  }

  /** Whether the members of a column's objects have no columns. */
  boolean isOpaque(String column) {
    return closed.contains(column);
  }

  private Profile profile(String object, String member) {
    String path = Cells.path(object, member);
    Profile profile = profiles.get(path);
    if (profile == null) {
      boolean vectors =
          spread.parts().containsKey(path) || Names.find(path, hints.vectors()).isPresent();
      profile = new Profile(path, object, typing != Typing.DECLARED, vectors);
      profiles.put(path, profile);
      if (vectors || Names.find(path, hints.opaque()).isPresent()) {
        closed.add(path);
      }
      if (object != null && profiles.get(object).addMember()) {
        closed.add(object);
      }
    }
    return profile;
  }

  /** Notes an object's members, and returns about how many numbers or cells they are. */
  private long addMembers(String object, Map<?, ?> members, long line) {
    long weight = 0;
    for (Map.Entry<?, ?> member : members.entrySet()) {
      if (member.getValue() != null && !closed.contains(object)) {
        Profile profile = profile(object, member.getKey().toString());
        weight += profile.add(member.getValue(), line);
        weight += addObjects(profile.column(), member.getValue(), line);
      }
    }
    return weight;
  }

  private long addObjects(String path, Object value, long line) {
    return switch (value) {
      case Map<?, ?> members when closed.contains(path) -> members.size();
      case Map<?, ?> members -> addMembers(path, members, line);
      case List<?> items -> items.stream().mapToLong(item -> addObjects(path, item, line)).sum();
      case null, default -> 0;
    };
  }

  private void dropMembersOfWideObjects() {
    Set<String> dropped = new HashSet<>();
    profiles.forEach(
        (path, profile) -> {
          if (closed.contains(profile.object()) || dropped.contains(profile.object())) {
            dropped.add(path);
          }
        });
    profiles.keySet().removeAll(dropped);
  }

  private static Row firstReadable(Table table, Rows rows) throws IOException {
    Row first = rows.next();
    if (first == null) {
      throw new IOException(table.name() + " has no rows");
    }
    for (Row row = first; row != null; row = rows.next()) {
      if (row.problem() == null) {
        return row;
      }
    }
    throw new IOException(
        "%s has no row that can be read. On %s, %s"
            .formatted(table.name(), first.where(), first.problem()));
  }

  private static boolean holdsVector(Object value) {
    VectorProfile profile = new VectorProfile(false);
    profile.add(value, 0);
    return profile.areDense()
        || (value instanceof Map<?, ?> members
            && members.values().stream().anyMatch(Survey::holdsVector));
  }
}
