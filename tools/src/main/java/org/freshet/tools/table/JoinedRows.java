package org.freshet.tools.table;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.table.PartRows.Part;

/** The rows of a table, each with the vector that has the same position in another file. */
record JoinedRows(Rows vectors, Rows table) implements Rows {
  /** Throws unless they are as many: one row too few would give every later id a wrong vector. */
  static IOSupplier<Rows> of(List<Part> vectors, List<Part> table, List<String> notes)
      throws IOException {
    long rows = countRows(table);
    long expected;
    try (Rows all = PartRows.open(vectors, List.of())) {
      expected = count(all);
    }
    if (rows != expected) {
      String hint =
          rows + table.size() == expected ? "; if there is no header, give --columns" : "";
      throw new IOException(
          "each vector needs one row, but there are %d in %s and %d in %s%s"
              .formatted(expected, PartRows.names(vectors), rows, PartRows.names(table), hint));
    }
    List<String> all = new ArrayList<>(notes);
    all.add(
        "The vectors of %s go with the rows of %s, in order."
            .formatted(PartRows.names(vectors), PartRows.names(table)));
    return () -> {
      Rows left = PartRows.open(vectors, List.of());
      try {
        return new JoinedRows(left, PartRows.open(table, all));
      } catch (IOException | RuntimeException e) {
        IOUtils.closeWhileHandlingException(left);
        throw e;
      }
    };
  }

  @Override
  public Row next() throws IOException {
    Row vector = vectors.next();
    Row row = table.next();
    if ((vector == null) != (row == null)) {
      throw new IOException("the vectors or their table changed while they were read");
    }
    if (row == null || row.problem() != null) {
      return row;
    }
    if (vector.problem() != null) {
      return new Row(
          row.line(),
          vector.values(),
          "for its vector on " + vector.where() + ", " + vector.problem(),
          row.file());
    }
    Map<String, Object> values = new LinkedHashMap<>(vector.values());
    values.putAll(row.values());
    return new Row(row.line(), values, null, row.file());
  }

  @Override
  public double progress() throws IOException {
    return vectors.progress();
  }

  @Override
  public List<String> columns() {
    if (table.columns().isEmpty() || vectors.columns().isEmpty()) {
      return List.of();
    }
    Set<String> columns = new LinkedHashSet<>(table.columns());
    columns.addAll(vectors.columns());
    return List.copyOf(columns);
  }

  @Override
  public Typing typing() {
    return table.typing();
  }

  @Override
  public List<String> notes() {
    return table.notes();
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(vectors, table);
  }

  private static long countRows(List<Part> table) throws IOException {
    try (Rows rows = PartRows.open(table, List.of())) {
      Row first = rows.next();
      if (first != null && first.values().containsKey(Table.VECTOR)) {
        throw new IOException(
            PartRows.names(table)
                + (rows.isNumbered()
                    ? " has no header; name what it holds, as in --columns id"
                    : " has a column [vector] of its own; load it by itself"));
      }
      return first == null ? 0 : 1 + count(rows);
    }
  }

  private static long count(Rows rows) throws IOException {
    long count = 0;
    while (rows.next() != null) {
      count++;
    }
    return count;
  }
}
