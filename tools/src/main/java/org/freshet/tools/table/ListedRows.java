package org.freshet.tools.table;

import java.util.List;
import java.util.Map;

/** The rows of a list. */
final class ListedRows implements Rows {
  private final List<Map<String, Object>> rows;
  private final List<String> notes;
  private int count;

  ListedRows(List<Map<String, Object>> rows, List<String> notes) {
    this.rows = rows;
    this.notes = notes;
  }

  @Override
  public Row next() {
    if (count == rows.size()) {
      return null;
    }
    count++;
    return new Row(count, rows.get(count - 1));
  }

  @Override
  public double progress() {
    return (double) count / Math.max(1, rows.size());
  }

  @Override
  public List<String> notes() {
    return notes;
  }

  @Override
  public void close() {}
}
