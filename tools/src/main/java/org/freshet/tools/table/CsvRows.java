package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.freshet.tools.table.CsvRecords.Cells;

/** The rows of a CSV or TSV file. */
final class CsvRows implements Rows {
  private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

  private final Lines lines;
  private final CsvLayout layout;
  private final CsvRecords records;
  private final boolean bare;
  private final List<String> names = new ArrayList<>();

  /** The header's width without the empty names that trailing delimiters give it. */
  private int required;

  private boolean hasHeader;
  private long count;

  private CsvRows(Lines lines, CsvLayout layout, boolean bare) {
    this.lines = lines;
    this.layout = layout;
    this.bare = bare;
    records = new CsvRecords(lines, layout.delimiter(), layout.quoting());
  }

  static Rows open(Path file, Table.Dialect dialect) throws IOException {
    CsvLayout layout = CsvLayout.of(file, dialect);
    boolean bare = dialect.headerLine() == null && dialect.columns() == null && layout.isBare();
    CsvRows rows = new CsvRows(new Lines(file, dialect.encoding()), layout, bare);
    try {
      if (dialect.columns() != null) {
        rows.name(dialect);
      } else if (!bare) {
        rows.readHeader(file);
      }
      return rows;
    } catch (IOException e) {
      rows.close();
      throw e;
    }
  }

  @Override
  public Row next() throws IOException {
    for (Cells record = records.next(); record != null; record = records.next()) {
      if (record.line() >= layout.first().line() && !isHeader(record)) {
        count++;
        String problem = problem(record);
        return problem == null
            ? new Row(record.line(), values(record.cells()))
            : Row.unreadable(record.line(), record.text(), "the row " + problem);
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
    return bare ? List.of(Table.POSITION, Table.VECTOR) : names.subList(0, required);
  }

  @Override
  public Typing typing() {
    return layout.delimiter() == ';' ? Typing.TEXT_WITH_SEMICOLONS : Typing.TEXT;
  }

  @Override
  public List<String> notes() {
    if (bare) {
      return List.of("The file has no header, so each row is read as one vector.");
    }
    List<String> notes = new ArrayList<>();
    if (layout.skipped() > 0) {
      notes.add(
          "The header is line %d; what stands above it is not loaded. --header-line overrides this."
              .formatted(layout.first().line()));
    }
    if (layout.quoting() == Quoting.BACKSLASH) {
      notes.add(
          "Backslashes are read as PostgreSQL's COPY writes them, and quotes are kept."
              + " --quoting overrides this.");
    } else if (layout.quoting() == Quoting.NONE) {
      notes.add("Quotes are kept as characters. --quoting overrides this.");
    }
    return notes;
  }

  @Override
  public boolean isNumbered() {
    return bare;
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  /** Files that were joined repeat their header. In a single column, it may as well be a value. */
  private boolean isHeader(Cells record) {
    return hasHeader
        && record.text().equals(layout.first().text())
        && (names.size() > 1 || record.line() == layout.first().line());
  }

  private void name(Table.Dialect dialect) {
    names.addAll(dialect.columns());
    required = names.size();
    hasHeader = !dialect.lacksHeader() || layout.first().cells().equals(names);
  }

  private void readHeader(Path file) throws IOException {
    hasHeader = true;
    Cells header = layout.first();
    String where = file + ": the header on line " + header.line() + " ";
    if (textProblem(header) != null) {
      throw new IOException(where + textProblem(header));
    }
    Set<String> seen = new HashSet<>();
    for (String cell : header.cells()) {
      String name = cell.isEmpty() ? "column_" + (names.size() + 1) : cell.replace('\n', ' ');
      if (!seen.add(name)) {
        throw new IOException(
            where + "names [" + name + "] twice; rename one, or give --columns and --header-line");
      }
      names.add(name);
      required = cell.isEmpty() ? required : names.size();
    }
  }

  private String textProblem(Cells record) throws IOException {
    if (!record.cells().isEmpty()) {
      return lines.decodingProblem(record.line(), record.text());
    }
    return layout.quoting() == Quoting.BACKSLASH
        ? "has a backslash that starts no escape; if backslashes are characters, give --quoting none"
        : "has a quote that is not closed, or text after a closing quote";
  }

  private String problem(Cells record) throws IOException {
    String problem = textProblem(record);
    if (problem != null || bare) {
      return problem;
    }
    List<String> cells = record.cells();
    // Under a column for each dimension, the sums would pass for a vector.
    if (TOTAL.matcher(cells.getFirst()).matches() && records.atEnd()) {
      return "looks like a spreadsheet's totals; if it is data, move it up from the last line";
    }
    boolean fits = record.fits(required, names.size());
    String hint = cells.size() > required ? "; a cell that holds the delimiter needs quotes" : "";
    return fits ? null : "has " + cells.size() + " fields but the header has " + required + hint;
  }

  private Map<String, Object> values(List<String> cells) {
    if (bare) {
      return Map.of(Table.POSITION, count - 1, Table.VECTOR, "[" + String.join("; ", cells) + "]");
    }
    Map<String, Object> values = LinkedHashMap.newLinkedHashMap(cells.size());
    for (int i = 0; i < cells.size(); i++) {
      if (!cells.get(i).isEmpty()) {
        values.put(names.get(i), cells.get(i));
      }
    }
    return values;
  }
}
