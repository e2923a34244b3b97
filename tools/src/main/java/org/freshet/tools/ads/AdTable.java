package org.freshet.tools.ads;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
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
    CURRENCY("currency", "currency"),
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
   * @param notes told which were taken, and later, once, what the ads lack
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
    // Most tables have it within the price.
    absent.remove(Part.CURRENCY);
    notes.accept(
        "Columns: "
            + columns
            + (absent.isEmpty() ? "" : "; none for " + absent + ", unless --column names it"));
    present.removeAll(columns.values());
    if (!present.isEmpty()) {
      notes.accept("Shown under an ad's details, and not searched: " + present);
    }
    // The loader reads the table more than once.
    AtomicBoolean told = new AtomicBoolean();
    Consumer<List<String>> once =
        lines -> {
          if (!told.getAndSet(true)) {
            lines.forEach(notes);
          }
        };
    return new Table(
        table.name(),
        table.folder(),
        () -> new AdRows(table.open(), table.folder(), columns, once));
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
}
