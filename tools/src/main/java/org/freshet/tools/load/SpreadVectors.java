package org.freshet.tools.load;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Table;

/**
 * Vectors that have a column for each dimension, such as v0, v1, v2, or 0, 1, 2.
 *
 * @param parts by the vector's name, its columns in the order of their numbers
 */
record SpreadVectors(Map<String, List<String>> parts) {
  private static final Pattern NUMBERED = Pattern.compile("(.*?)[-_. \\[]*(\\d{1,4})]?");

  /** Fewer numbered columns are likelier to be address1 and address2. */
  private static final int LEAST_UNASKED = 4;

  /**
   * Finds them among a table's columns.
   *
   * @param wanted the names of vectors to look for
   * @param guess whether to take any other run of numbered columns too
   */
  static SpreadVectors find(Collection<String> columns, Collection<String> wanted, boolean guess) {
    Map<String, NavigableMap<Integer, String>> runs = new LinkedHashMap<>();
    for (String column : columns) {
      Matcher numbered = NUMBERED.matcher(column);
      if (numbered.matches()) {
        String name = numbered.group(1).isEmpty() ? Table.VECTOR : numbered.group(1);
        runs.computeIfAbsent(name, _ -> new TreeMap<>())
            .put(Integer.valueOf(numbered.group(2)), column);
      }
    }
    Map<String, List<String>> parts = new LinkedHashMap<>();
    runs.forEach(
        (name, run) -> {
          boolean taken =
              Names.find(name, wanted).isPresent()
                  || (guess && run.size() >= LEAST_UNASKED && run.firstKey() <= 1);
          if (taken && Names.find(name, columns).isEmpty()) {
            requireAll(name, run);
            parts.put(name, List.copyOf(run.values()));
          }
        });
    return new SpreadVectors(parts);
  }

  /** The columns with each vector in place of its parts. */
  List<String> gather(List<String> columns) {
    List<String> gathered = new ArrayList<>(columns);
    parts.values().forEach(gathered::removeAll);
    gathered.addAll(parts.keySet());
    return gathered;
  }

  /** The row's values with a list in place of each vector's parts. */
  Map<String, Object> gather(Row row) {
    if (parts.isEmpty()) {
      return row.values();
    }
    Map<String, Object> values = new LinkedHashMap<>(row.values());
    parts.forEach(
        (name, columns) -> {
          List<Object> items = new ArrayList<>(columns.size());
          columns.forEach(column -> items.add(values.remove(column)));
          if (items.stream().anyMatch(Objects::nonNull)) {
            values.put(name, items);
          }
        });
    return values;
  }

  private static void requireAll(String name, NavigableMap<Integer, String> run) {
    for (int number = Math.min(1, run.firstKey()); number < run.lastKey(); number++) {
      if (!run.containsKey(number)) {
        throw new IllegalArgumentException(
            "vector [%s] has columns up to [%s], but none with the number %d"
                .formatted(name, run.lastEntry().getValue(), number));
      }
    }
  }
}
