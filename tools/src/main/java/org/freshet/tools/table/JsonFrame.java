package org.freshet.tools.table;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A whole table in one JSON object, as pandas writes it in each of its orients and as services
 * answer.
 *
 * @param note how it was read
 */
record JsonFrame(List<Map<String, Object>> rows, String note) {
  /** The column of the rows' labels, unless they only count the rows. */
  private static final String LABEL = "index";

  /**
   * The table in the only object of a file, or none if that object is a row itself.
   *
   * @param document whether the file's name says that it is one document, and not a row a line
   */
  static Optional<JsonFrame> of(Map<String, Object> object, boolean document) {
    if (!object.isEmpty() && object.values().stream().allMatch(Map.class::isInstance)) {
      return ofObjects(object, document);
    }
    if (!document) {
      return Optional.empty();
    }
    return ofSplit(object).or(() -> ofWrapped(object)).or(() -> ofLists(object));
  }

  /** The orients "columns" and "index". Where labels do not tell, a column is of one kind. */
  private static Optional<JsonFrame> ofObjects(Map<String, Object> object, boolean document) {
    Map<String, Map<String, Object>> outer = new LinkedHashMap<>();
    Map<String, Map<String, Object>> inner = new LinkedHashMap<>();
    object.forEach((name, members) -> outer.put(name, JsonValues.byName((Map<?, ?>) members)));
    outer.forEach(
        (name, members) ->
            members.forEach(
                (key, value) ->
                    inner.computeIfAbsent(key, _ -> new LinkedHashMap<>()).put(name, value)));
    boolean grid =
        document
            && outer.size() > 1
            && inner.values().stream().anyMatch(values -> values.size() == outer.size());
    boolean byRow = areNumbers(outer.keySet()) && !areNumbers(inner.keySet());
    if (!byRow && (areNumbers(inner.keySet()) || (grid && areUniform(outer.values())))) {
      return Optional.of(new JsonFrame(labelled(inner), "each member is read as a column"));
    }
    return byRow || grid
        ? Optional.of(new JsonFrame(labelled(outer), "each member is read as a row"))
        : Optional.empty();
  }

  /** The orient "split". */
  private static Optional<JsonFrame> ofSplit(Map<String, Object> object) {
    List<?> names = JsonValues.items(object.get("columns"));
    List<?> data = JsonValues.items(object.get("data"));
    List<?> labels = JsonValues.items(object.get(LABEL));
    if (data.isEmpty()
        || !Set.of("columns", "data", LABEL).containsAll(object.keySet())
        || new HashSet<>(names).size() != names.size()
        || (!labels.isEmpty() && labels.size() != data.size())
        || data.stream().anyMatch(cells -> JsonValues.items(cells).size() != names.size())) {
      return Optional.empty();
    }
    List<Map<String, Object>> rows = new ArrayList<>();
    for (Object cells : data) {
      Map<String, Object> row = new LinkedHashMap<>();
      List<?> items = JsonValues.items(cells);
      IntStream.range(0, names.size())
          .filter(i -> items.get(i) != null)
          .forEach(i -> row.put(String.valueOf(names.get(i)), items.get(i)));
      rows.add(row);
    }
    return Optional.of(new JsonFrame(labelled(rows, labels), "its rows are read from [data]"));
  }

  /** The orient "table", and replies such as {@code {"data": [{"embedding": ...}, ...]}}. */
  private static Optional<JsonFrame> ofWrapped(Map<String, Object> object) {
    List<String> lists = object.keySet().stream().filter(name -> isList(object.get(name))).toList();
    if (lists.size() != 1) {
      return Optional.empty();
    }
    List<?> items = JsonValues.items(object.get(lists.getFirst()));
    if (!items.stream().allMatch(Map.class::isInstance)) {
      return Optional.empty();
    }
    return Optional.of(
        new JsonFrame(
            items.stream().map(item -> JsonValues.byName((Map<?, ?>) item)).toList(),
            "its rows are read from " + lists + unread(object, lists)));
  }

  /** A list for each column, of which one holds vectors. */
  private static Optional<JsonFrame> ofLists(Map<String, Object> object) {
    Map<String, List<?>> lists = new LinkedHashMap<>();
    object.forEach((name, value) -> lists.put(name, JsonValues.items(value)));
    int length =
        lists.values().stream()
            .filter(items -> items.stream().allMatch(JsonFrame::isList))
            .mapToInt(List::size)
            .max()
            .orElse(0);
    if (length < 2) {
      return Optional.empty();
    }
    lists.values().removeIf(items -> items.size() != length);
    List<Map<String, Object>> rows = new ArrayList<>();
    for (int i = 0; i < length; i++) {
      Map<String, Object> row = new LinkedHashMap<>();
      for (Map.Entry<String, List<?>> column : lists.entrySet()) {
        if (column.getValue().get(i) != null) {
          row.put(column.getKey(), column.getValue().get(i));
        }
      }
      rows.add(row);
    }
    return Optional.of(
        new JsonFrame(rows, "each list is read as a column" + unread(object, lists.keySet())));
  }

  private static List<Map<String, Object>> labelled(Map<String, Map<String, Object>> rows) {
    return labelled(List.copyOf(rows.values()), List.copyOf(rows.keySet()));
  }

  private static List<Map<String, Object>> labelled(
      List<Map<String, Object>> rows, List<?> labels) {
    Set<String> given = new HashSet<>();
    labels.forEach(label -> given.add(String.valueOf(label)));
    if (IntStream.range(0, labels.size()).allMatch(i -> given.contains(Integer.toString(i)))) {
      return rows;
    }
    Set<String> taken = new HashSet<>();
    rows.forEach(row -> taken.addAll(row.keySet()));
    String name = LABEL;
    while (taken.contains(name)) {
      name += "_label";
    }
    for (int i = 0; i < rows.size(); i++) {
      rows.get(i).put(name, String.valueOf(labels.get(i)));
    }
    return rows;
  }

  private static String unread(Map<String, Object> object, Collection<String> read) {
    Set<String> others = new LinkedHashSet<>(object.keySet());
    others.removeAll(read);
    return others.isEmpty() ? "" : ". Not read: " + Names.some(others);
  }

  private static boolean isList(Object value) {
    return value instanceof double[] || (value instanceof List<?> items && !items.isEmpty());
  }

  private static boolean areNumbers(Set<String> keys) {
    return !keys.isEmpty() && keys.stream().allMatch(key -> key.matches("-?\\d+"));
  }

  private static boolean areUniform(Collection<Map<String, Object>> columns) {
    return columns.stream()
        .allMatch(cells -> cells.values().stream().map(JsonFrame::kind).distinct().count() <= 1);
  }

  private static Class<?> kind(Object value) {
    return isList(value) ? List.class : value instanceof Number ? Number.class : value.getClass();
  }
}
