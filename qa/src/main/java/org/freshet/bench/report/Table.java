package org.freshet.bench.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Results of one kind: a Markdown table for people, whose rows also go into the JSON as they are.
 *
 * @param <R> a row
 */
public final class Table<R extends Record> {
  private final String key;
  private final String title;
  private final List<R> rows;
  private final List<Column> columns = new ArrayList<>();

  private record Column(List<String> cells, boolean alignRight) {
    int width() {
      return cells.stream().mapToInt(String::length).max().orElseThrow();
    }

    String padded(int line) {
      String padding = " ".repeat(width() - cells.get(line).length());
      return alignRight ? padding + cells.get(line) : cells.get(line) + padding;
    }
  }

  /** A table whose rows are added to the JSON list named {@code key}. */
  public Table(String key, String title, List<R> rows) {
    this.key = key;
    this.title = title;
    this.rows = rows;
  }

  /** Adds a column of words. */
  public Table<R> text(String header, Function<R, String> cell) {
    return column(header, cell, false);
  }

  /** Adds a column of numbers in a {@code printf} format; null is shown as a dash. */
  public Table<R> number(String header, String format, Function<R, Number> cell) {
    return column(
        header, cell.andThen(n -> n == null ? "-" : String.format(Locale.ROOT, format, n)), true);
  }

  String key() {
    return key;
  }

  List<R> rows() {
    return rows;
  }

  /** The title and the table, aligned so that it also reads well as plain text. */
  String markdown() {
    StringBuilder text = new StringBuilder("### " + title + "\n\n");
    for (int line = 0; line <= rows.size(); line++) {
      for (Column column : columns) {
        text.append("| ").append(column.padded(line)).append(' ');
      }
      text.append("|\n");
      if (line == 0) {
        for (Column column : columns) {
          text.append('|').repeat('-', column.width() + 1).append(column.alignRight() ? ':' : '-');
        }
        text.append("|\n");
      }
    }
    return text.toString();
  }

  private Table<R> column(String header, Function<R, String> cell, boolean alignRight) {
    columns.add(
        new Column(Stream.concat(Stream.of(header), rows.stream().map(cell)).toList(), alignRight));
    return this;
  }
}
