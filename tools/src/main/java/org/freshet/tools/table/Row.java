package org.freshet.tools.table;

import java.nio.file.Path;
import java.util.Map;

/**
 * One record of a table, or one that could not be read.
 *
 * @param line where it starts, from 1: a line of a text file, and otherwise the row's position
 * @param values by column. Each is a String, Long, Double, Boolean, Instant, byte[], float[],
 *     double[], List or Map; a column without a value is left out
 * @param problem why it could not be read, or null
 * @param file the file that holds it, in a table of several; otherwise null
 */
public record Row(long line, Map<String, Object> values, String problem, Path file) {
  /** A row that was read. */
  public Row(long line, Map<String, Object> values) {
    this(line, values, null, null);
  }

  static Row unreadable(long line, String text, String problem) {
    return new Row(line, Map.of("text", text), problem, null);
  }

  /** Whether it could not be read because some of its bytes are no text. */
  public boolean isUndecodable() {
    return problem != null && values.get("text").toString().indexOf(Lines.UNDECODABLE) >= 0;
  }

  /** Its place, for a message. */
  public String where() {
    return "line " + line + (file == null ? "" : " of " + file);
  }
}
