package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/**
 * What the start of a text file shows, without the options that are meant for a table beside it.
 *
 * @param columns those that a header names
 * @param dims how many numbers each row has, if it has nothing else; otherwise 0
 */
record TextFile(List<String> columns, int dims) {
  /** As pandas and R name the columns of a matrix. */
  private static final Pattern NUMBERED = Pattern.compile("\\D*\\d{1,4}]?");

  private static final int LEAST_NUMBERED = 4;

  static TextFile of(Path file, Format format, Table.Dialect dialect) {
    try (Rows rows = format.open(file, dialect.withoutLayout())) {
      Row first = rows.next();
      List<String> columns = List.copyOf(rows.columns());
      if (rows.isNumbered()) {
        return new TextFile(List.of(), length(first.values().get(Table.VECTOR)));
      }
      boolean matrix =
          columns.size() >= LEAST_NUMBERED
              && columns.stream().allMatch(NUMBERED.asMatchPredicate());
      return new TextFile(columns, matrix ? columns.size() : 0);
    } catch (IOException _) {
      // It needs the options, and is read with them.
      return new TextFile(List.of(), 0);
    }
  }

  /** Whether it holds vectors and nothing else. A single number a row is an id or a label. */
  boolean holdsOnlyVectors(Table.Dialect dialect) {
    return dims > 1 && (dialect.columns() == null || dialect.columns().size() != dims);
  }

  private static int length(Object vector) {
    return vector instanceof String text
        ? StringUtils.split(text, "; ").length
        : JsonValues.items(vector).size();
  }
}
