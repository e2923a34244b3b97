package org.freshet.tools.ads;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/** The user's table of ads, with its columns under the names that the app knows. */
public final class AdTable {
  private static final int ROWS_FOR_COLUMNS = 1000;

  private AdTable() {}

  /** The parts of an ad, with their fields and the names that their columns often have. */
  public enum Part {
    ID("_id", "id _id ad_id key sku"),
    TITLE("title", "title name headline subject"),
    DESCRIPTION("description", "description text body details"),
    CATEGORY("category", "category type section class label folder"),
    PRICE("price", "price cost amount"),
    TIME(
        "@timestamp",
        "@timestamp timestamp time date posted posted_at created created_at published"),
    PHOTO("photo", "photo image picture img photo_path image_path");

    final String field;
    private final String usualNames;

    Part(String field, String usualNames) {
      this.field = field;
      this.usualNames = usualNames;
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * Finds each part's column.
   *
   * @param named the columns that the user names
   * @param notes told which were taken
   */
  public static Table of(Table table, Map<Part, String> named, Consumer<String> notes)
      throws IOException {
    Collection<String> present = columnsOf(table);
    Map<Part, String> columns = new EnumMap<>(Part.class);
    named.forEach((part, name) -> columns.put(part, Names.require("--column", name, present)));
    for (Part part : Part.values()) {
      List.of(part.usualNames.split(" ", -1)).stream()
          .map(name -> Names.find(name, present))
          .flatMap(Optional::stream)
          .filter(column -> !columns.containsValue(column))
          .findFirst()
          .ifPresent(column -> columns.putIfAbsent(part, column));
    }
    if (List.of(Part.TITLE, Part.DESCRIPTION, Part.PHOTO).stream()
        .noneMatch(columns::containsKey)) {
      throw new IllegalArgumentException(
          "found no title, description or photo among the columns %s; name one, as in --column title=COLUMN"
              .formatted(present));
    }
    List<Part> absent = new ArrayList<>(List.of(Part.values()));
    absent.removeAll(columns.keySet());
    notes.accept(
        "Columns: "
            + columns
            + (absent.isEmpty() ? "" : "; none for " + absent + ", unless --column names it"));
    return new Table(table.name(), table.folder(), () -> new Renamed(table.open(), columns));
  }

  private static Collection<String> columnsOf(Table table) throws IOException {
    try (Rows rows = table.open()) {
      Collection<String> columns = new LinkedHashSet<>(rows.columns());
      for (int left = columns.isEmpty() ? ROWS_FOR_COLUMNS : 0; left > 0; left--) {
        Row row = rows.next();
        if (row == null) {
          break;
        }
        if (row.problem() == null) {
          columns.addAll(row.values().keySet());
        }
      }
      return columns;
    }
  }

  private record Renamed(Rows rows, Map<Part, String> sources) implements Rows {
    @Override
    public Row next() throws IOException {
      Row row = rows.next();
      if (row == null || row.problem() != null) {
        return row;
      }
      Map<String, Object> values = new LinkedHashMap<>();
      sources.forEach(
          (part, column) -> values.compute(part.field, (_, _) -> row.values().get(column)));
      return new Row(row.line(), values);
    }

    /** With those that the table lacks, since an ad that is posted later may have them. */
    @Override
    public List<String> columns() {
      return List.of(Part.values()).stream()
          .filter(part -> part != Part.ID || sources.containsKey(part))
          .map(part -> part.field)
          .toList();
    }

    @Override
    public double progress() throws IOException {
      return rows.progress();
    }

    @Override
    public Typing typing() {
      return rows.typing();
    }

    @Override
    public List<String> notes() {
      return rows.notes();
    }

    @Override
    public void close() throws IOException {
      rows.close();
    }
  }
}
