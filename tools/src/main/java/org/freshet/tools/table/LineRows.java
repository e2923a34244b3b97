package org.freshet.tools.table;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A text file as a table of one column, with a row for each line that is not blank. */
final class LineRows implements Rows {
  private final Lines lines;

  LineRows(Lines lines) {
    this.lines = lines;
  }

  @Override
  public Row next() throws IOException {
    for (String line = lines.next(); line != null; line = lines.next()) {
      String problem = lines.decodingProblem(lines.number(), line);
      if (problem != null) {
        return Row.unreadable(lines.number(), line, "the row " + problem);
      } else if (!line.isBlank()) {
        return new Row(lines.number(), Map.of(Table.LINE, line.strip()));
      }
    }
    return null;
  }

  @Override
  public double progress() throws IOException {
    return lines.progress();
  }

  @Override
  public List<String> columns() {
    return List.of(Table.LINE);
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }
}
