package org.freshet.tools.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Rows.Typing;
import org.freshet.tools.table.Table;

/**
 * What a first look at a table finds, before anything is sent.
 *
 * @param profiles by column, in the table's order
 */
record Survey(
    Map<String, Profile> profiles, SpreadVectors spread, Typing typing, List<String> notes) {
  /** The whole of most tables, and a moment's work for a long file of vectors. */
  private static final long MOST_VALUES = 2_000_000;

  /**
   * Reads the start of a table.
   *
   * @param vectors the names of columns that are known to hold vectors
   * @param guess whether to look for vectors that are spread over numbered columns
   */
  static Survey of(Table table, Collection<String> vectors, boolean guess) throws IOException {
    try (Rows rows = table.open()) {
      Row first = firstReadable(table, rows);
      List<String> columns =
          rows.columns().isEmpty() ? new ArrayList<>(first.values().keySet()) : rows.columns();
      SpreadVectors spread = SpreadVectors.find(columns, vectors, guess && !holdsVector(first));
      Function<String, Profile> empty =
          column ->
              new Profile(
                  column,
                  rows.typing() != Typing.DECLARED,
                  spread.parts().containsKey(column) || Names.find(column, vectors).isPresent());
      Map<String, Profile> profiles = new LinkedHashMap<>();
      spread.gather(columns).forEach(column -> profiles.put(column, empty.apply(column)));
      long seen = 0;
      for (Row row = first; row != null && seen < MOST_VALUES; row = rows.next()) {
        if (row.problem() == null) {
          for (Map.Entry<String, Object> cell : spread.gather(row).entrySet()) {
            seen += profiles.computeIfAbsent(cell.getKey(), empty).add(cell.getValue(), row.line());
          }
        }
      }
      return new Survey(profiles, spread, rows.typing(), rows.notes());
    }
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
        "%s has no row that can be read. Line %d: %s"
            .formatted(table.name(), first.line(), first.problem()));
  }

  private static boolean holdsVector(Row row) {
    return row.values().entrySet().stream()
        .anyMatch(
            cell -> {
              Profile profile = new Profile(cell.getKey(), false, false);
              profile.add(cell.getValue(), row.line());
              return profile.holdsVectors();
            });
  }
}
