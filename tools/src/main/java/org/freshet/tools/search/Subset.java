package org.freshet.tools.search;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.freshet.tools.rest.Index;

/**
 * The documents of an index that pass some filters and lie in a window.
 *
 * @param filters queries, all of which must match
 * @param timeField null if the window is open
 */
public record Subset(List<Object> filters, String timeField, Window window) {
  private static final String TIMESTAMP = "@timestamp";

  /** Checks the fields that are named, since one that is misspelt would just match nothing. */
  public static Subset of(Index index, List<Filter> filters, Window window) throws IOException {
    List<Object> queries = new ArrayList<>();
    filters.forEach(filter -> queries.addAll(filter.queries()));
    List<String> named = filters.stream().map(Filter::field).filter(Objects::nonNull).toList();
    if (named.isEmpty() && window.isOpen()) {
      return new Subset(queries, null, window);
    }
    // Unlike the mapping, this covers every index of an alias, and needs only the right to read.
    JsonNode fields =
        index.call("list the fields of", "GET", "/_field_caps?fields=*", null).path("fields");
    named.forEach(field -> requireField(index, fields, field));
    return new Subset(queries, window.isOpen() ? null : timeField(index, fields, window), window);
  }

  /** The same without one document. */
  public Subset without(String id) {
    List<Object> fewer = new ArrayList<>(filters);
    fewer.add(Filter.not(Map.of("ids", Map.of("values", List.of(id)))));
    return new Subset(fewer, timeField, window);
  }

  /** Whether it is the whole index. */
  public boolean isAll() {
    return filters.isEmpty() && timeField == null;
  }

  /** As members of a {@code subset_knn} query. */
  public Map<String, Object> asMembers() {
    Map<String, Object> members = new LinkedHashMap<>(Map.of("filter", filters));
    if (timeField != null) {
      Map<String, Object> range = window.bounds();
      range.put("field", timeField);
      members.put("time_range", range);
    }
    return members;
  }

  /** As queries, for a route that has no {@code time_range}. */
  public List<Object> asFilters() {
    List<Object> all = new ArrayList<>(filters);
    if (timeField != null) {
      all.add(Map.of("range", Map.of(timeField, window.bounds())));
    }
    return all;
  }

  private static void requireField(Index index, JsonNode fields, String field) {
    // The keys within a flattened field are not listed.
    boolean isKey =
        fields
            .propertyStream()
            .anyMatch(
                outer ->
                    outer.getValue().has("flattened") && field.startsWith(outer.getKey() + "."));
    if (!fields.has(field) && !isKey) {
      List<String> known =
          fields
              .propertyStream()
              .map(Map.Entry::getKey)
              .filter(name -> !name.startsWith("_"))
              .sorted()
              .toList();
      throw new IllegalArgumentException(
          "--filter names [%s], but the fields of [%s] are %s"
              .formatted(field, index.name(), known));
    }
  }

  private static String timeField(Index index, JsonNode fields, Window window) {
    List<String> dates =
        fields
            .propertyStream()
            .filter(field -> field.getValue().has("date") || field.getValue().has("date_nanos"))
            .map(Map.Entry::getKey)
            .sorted()
            .toList();
    if (dates.isEmpty()) {
      throw new IllegalArgumentException(
          "--since and --until need a date field, and [" + index.name() + "] has none");
    }
    boolean byDefault = window.field() == null && dates.contains(TIMESTAMP);
    return byDefault ? TIMESTAMP : VectorFields.choose("--time-field", window.field(), dates);
  }
}
