package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;

/** The rows of several files, one file after another. Only one is open at a time. */
final class PartRows implements Rows {
  private final List<Part> parts;
  private final Set<String> notes;
  private final List<String> columns;
  private final Typing typing;
  private final String similarity;
  private Rows rows;
  private int part;
  private long count;

  /** A file or a folder, and how to read it. */
  record Part(Path path, IOSupplier<Rows> rows) {}

  private PartRows(List<Part> parts, List<String> notes) throws IOException {
    this.parts = parts;
    this.notes = new LinkedHashSet<>(notes);
    if (parts.size() > 1) {
      this.notes.add("Reading %d parts: %s.".formatted(parts.size(), names(parts)));
    }
    rows = parts.getFirst().rows().get();
    this.notes.addAll(rows.notes());
    columns = rows.columns();
    typing = rows.typing();
    similarity = rows.similarity();
  }

  /** Starts a pass, which gives these notes before the parts' own. */
  static Rows open(List<Part> parts, List<String> notes) throws IOException {
    return new PartRows(parts, notes);
  }

  static String names(List<Part> parts) {
    return Names.some(parts.stream().map(Part::path).toList());
  }

  @Override
  public Row next() throws IOException {
    Row row = rows.next();
    while (row == null && part + 1 < parts.size()) {
      advance();
      row = rows.next();
    }
    if (row == null || parts.size() == 1) {
      return row;
    }
    Map<String, Object> values = row.values();
    if (rows.isNumbered() && values.containsKey(Table.POSITION)) {
      values = new LinkedHashMap<>(values);
      values.put(Table.POSITION, count);
    }
    count++;
    return new Row(row.line(), values, row.problem(), parts.get(part).path());
  }

  @Override
  public double progress() throws IOException {
    return (part + rows.progress()) / parts.size();
  }

  @Override
  public List<String> columns() {
    return columns;
  }

  @Override
  public Typing typing() {
    return typing;
  }

  @Override
  public boolean isNumbered() {
    return rows.isNumbered();
  }

  @Override
  public String similarity() {
    return similarity;
  }

  @Override
  public List<String> notes() {
    return new ArrayList<>(notes);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(rows);
  }

  private void advance() throws IOException {
    Rows finished = rows;
    rows = null;
    finished.close();
    Path path = parts.get(++part).path();
    rows = parts.get(part).rows().get();
    // The first part settles what 1.234 means.
    if (rows.typing() != typing) {
      throw new IOException(
          "%s has another delimiter than %s; load it by itself"
              .formatted(path, parts.getFirst().path()));
    }
    rows.notes().stream()
        .filter(note -> !notes.contains(note))
        .forEach(note -> notes.add(path + ": " + note));
  }
}
