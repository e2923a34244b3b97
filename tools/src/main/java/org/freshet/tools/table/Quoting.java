package org.freshet.tools.table;

import java.util.ArrayList;
import java.util.List;
import org.freshet.tools.table.CsvRecords.Cells;

/** How delimited text keeps a delimiter or a line end within a cell. */
public enum Quoting {
  /** By quotes around the cell, as CSV does. */
  QUOTES,
  /** By {@code \t} and {@code \n}, as PostgreSQL's COPY does. A quote is only a character. */
  BACKSLASH,
  /** Not at all: quotes and backslashes are only characters. */
  NONE;

  private static final String NULL = "\\N";
  private static final String ESCAPES = "tnrbfv\\";
  private static final String ESCAPED = "\t\n\r\b\f\013\\";

  /**
   * The one that records between tabs show, since programs write such files in all three ways.
   *
   * @param sample as {@link #QUOTES} reads it
   */
  static Quoting ofTabs(List<Cells> sample, boolean hasHeader) {
    List<List<String>> records =
        sample.stream().map(record -> CsvRecords.split(record.text(), '\t')).toList();
    boolean needed = sample.stream().anyMatch(Quoting::needsQuotes);
    boolean habitual =
        records.stream()
            .limit(hasHeader ? 1 : records.size())
            .allMatch(cells -> cells.stream().anyMatch(Quoting::isQuoted));
    if (needed || habitual) {
      return QUOTES;
    }
    List<String> cells = records.stream().flatMap(List::stream).toList();
    if ((!hasHeader || cells.contains(NULL))
        && cells.stream().allMatch(cell -> isEnd(cell) || unescape(cell) != null)) {
      return BACKSLASH;
    }
    return cells.stream().anyMatch(cell -> cell.contains("\"") && !isQuoted(cell)) ? NONE : QUOTES;
  }

  /** Whether it is the line that ends the data of a COPY. */
  static boolean isEnd(String line) {
    return line.equals("\\.");
  }

  /** The cells without their escapes; none if one has an escape that COPY does not write. */
  static List<String> unescape(List<String> cells) {
    List<String> plain = new ArrayList<>(cells.size());
    cells.forEach(cell -> plain.add(unescape(cell)));
    return plain.contains(null) ? List.of() : plain;
  }

  private static String unescape(String cell) {
    if (cell.equals(NULL)) {
      return "";
    }
    StringBuilder plain = new StringBuilder();
    int from = 0;
    for (int at = cell.indexOf('\\'); at >= 0; at = cell.indexOf('\\', from)) {
      int escape = at + 1 < cell.length() ? ESCAPES.indexOf(cell.charAt(at + 1)) : -1;
      if (escape < 0) {
        return null;
      }
      plain.append(cell, from, at).append(ESCAPED.charAt(escape));
      from = at + 2;
    }
    return from == 0 ? cell : plain.append(cell, from, cell.length()).toString();
  }

  private static boolean needsQuotes(Cells record) {
    List<String> plain = CsvRecords.split(record.text(), '\t');
    return record.text().contains("\n")
        || record.cells().size() != plain.size()
        || plain.stream().anyMatch(cell -> isQuoted(cell) && inside(cell).contains("\""));
  }

  private static boolean isQuoted(String cell) {
    return cell.length() > 1
        && cell.startsWith("\"")
        && cell.endsWith("\"")
        && !inside(cell).replace("\"\"", "").contains("\"");
  }

  private static String inside(String quoted) {
    return quoted.substring(1, quoted.length() - 1);
  }
}
