package org.freshet.tools.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/**
 * The first queries of a table, which holds either vectors or texts.
 *
 * @param hasMore whether rows were left unread
 */
public record QueryFile(List<float[]> vectors, List<String> texts, boolean hasMore) {
  /**
   * Reads one column. Throws for a row that cannot be read, since a figure for fewer queries than
   * the user thinks would mislead.
   *
   * @param column null to find it
   */
  public static QueryFile read(Table table, String column, int limit) throws IOException {
    // Lines of bare numbers are vectors, which only an attempt to read them shows.
    Survey survey =
        Survey.of(table, new Survey.Hints(List.of(Table.LINE), List.of(), List.of(), true));
    String chosen =
        column == null
            ? findColumn(table, survey.profiles())
            : Names.require("--column", Roles.path(column), survey.profiles().keySet());
    boolean holdsVectors = survey.profiles().get(chosen).vectors().areDense();
    List<float[]> vectors = new ArrayList<>();
    List<String> texts = new ArrayList<>();
    try (Rows rows = table.open()) {
      Row row = rows.next();
      for (; row != null && vectors.size() + texts.size() < limit; row = rows.next()) {
        try {
          Object cell = cell(row, survey.spread(), chosen);
          if (holdsVectors) {
            vectors.add(Vectors.read(cell, false));
          } else {
            texts.add(EncodedField.text(Map.of(chosen, cell), List.of(chosen)));
          }
        } catch (BadRowException e) {
          throw new IOException(table.name() + ": " + row.where() + ": " + e.getMessage(), e);
        }
      }
      return new QueryFile(vectors, texts, row != null);
    }
  }

  private static Object cell(Row row, SpreadVectors spread, String column) throws BadRowException {
    if (row.problem() != null) {
      throw new BadRowException(row.problem());
    }
    Object cell = Cells.at(spread.gather(row), column);
    if (cell == null) {
      throw new BadRowException("column [" + column + "] is empty");
    }
    return cell;
  }

  /** The only column of vectors; without any, the only one of sentences, or else of strings. */
  private static String findColumn(Table table, Map<String, Profile> profiles) {
    Set<String> vectors = Guesses.vectors(profiles, true);
    List<Predicate<Profile>> kinds =
        List.of(
            profile -> profile.vectors().areDense() && vectors.contains(profile.column()),
            profile -> profile.texts().areSentences(),
            profile -> profile.type() == Type.TEXT,
            profile -> profile.type() == Type.KEYWORD,
            _ -> true);
    List<String> found = List.of();
    for (int kind = 0; kind < kinds.size() && found.isEmpty(); kind++) {
      Predicate<Profile> fits = kinds.get(kind);
      found = profiles.keySet().stream().filter(name -> fits.test(profiles.get(name))).toList();
    }
    if (found.size() != 1) {
      throw new IllegalArgumentException(
          "the queries of %s may be in any of %s; give --column".formatted(table.name(), found));
    }
    return found.getFirst();
  }
}
