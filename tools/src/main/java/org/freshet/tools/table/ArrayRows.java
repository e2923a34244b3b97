package org.freshet.tools.table;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOFunction;

/** The arrays of one file as a table: a matrix of vectors, and each array that is as long. */
final class ArrayRows implements Rows {
  /** The base vectors, the queries and their neighbours, in the files of ann-benchmarks. */
  private static final List<String> BENCHMARK = List.of("train", "test", "neighbors");

  private final Closeable source;
  private final String similarity;
  private final Map<String, Array> columns = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private final long total;
  private final boolean numbered;
  private long count;

  /**
   * A list of values or a matrix of numbers.
   *
   * @param problem why it cannot be a column, or null
   * @param values gives the value at each position, which is asked for in order
   */
  record Array(
      String name, long rows, boolean isMatrix, String problem, IOFunction<Long, Object> values) {
    static Array unreadable(String name, String problem) {
      return new Array(name, 0, false, problem, null);
    }
  }

  /**
   * Chooses the columns.
   *
   * @param wanted the array that sets the table's length, or null for the longest matrix
   * @param similarity the one that the file names, or null
   * @param source closed with these rows
   */
  ArrayRows(Path file, List<Array> arrays, String wanted, String similarity, Closeable source)
      throws IOException {
    this.source = source;
    this.similarity = similarity;
    List<String> names = arrays.stream().map(Array::name).toList();
    boolean benchmark = names.containsAll(BENCHMARK);
    String name = wanted == null && benchmark ? BENCHMARK.getFirst() : wanted;
    Array main =
        name == null
            ? longest(file, arrays)
            : arrays.get(names.indexOf(Names.require("--array", name, names)));
    if (main.problem() != null) {
      throw new IOException("%s: [%s] %s".formatted(file, main.name(), main.problem()));
    }
    total = main.rows();
    List<String> others = new ArrayList<>();
    for (Array array : arrays) {
      if (array.problem() != null) {
        notes.add("Not read: [%s], which %s.".formatted(array.name(), array.problem()));
      } else if (array.equals(main) && (benchmark || main.name().equals("arr_0"))) {
        columns.put(Table.VECTOR, array);
      } else if (!benchmark && array.rows() == total) {
        columns.put(array.name(), array);
      } else {
        others.add(array.name());
      }
    }
    if (!others.isEmpty()) {
      notes.add(
          "Reading [%s] and not %s; --array chooses another."
              .formatted(main.name(), Names.some(others)));
    }
    numbered = !columns.containsKey(Table.POSITION) && main.isMatrix();
  }

  @Override
  public Row next() throws IOException {
    if (count == total) {
      return null;
    }
    Map<String, Object> values = new LinkedHashMap<>();
    if (numbered) {
      values.put(Table.POSITION, count);
    }
    for (Map.Entry<String, Array> column : columns.entrySet()) {
      Object value = column.getValue().values().apply(count);
      if (value != null) {
        values.put(column.getKey(), value);
      }
    }
    return new Row(++count, values);
  }

  @Override
  public double progress() {
    return (double) count / Math.max(1, total);
  }

  @Override
  public List<String> columns() {
    List<String> names = new ArrayList<>(numbered ? List.of(Table.POSITION) : List.of());
    names.addAll(columns.keySet());
    return names;
  }

  @Override
  public boolean isNumbered() {
    return numbered;
  }

  @Override
  public String similarity() {
    return similarity;
  }

  @Override
  public List<String> notes() {
    return notes;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private static Array longest(Path file, List<Array> arrays) throws IOException {
    return arrays.stream()
        .max(Comparator.comparing(Array::isMatrix).thenComparingLong(Array::rows))
        .orElseThrow(() -> new IOException(file + " holds no array"));
  }
}
