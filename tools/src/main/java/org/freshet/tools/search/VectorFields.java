package org.freshet.tools.search;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freshet.tools.load.Mappings;
import org.freshet.tools.rest.Index;

/** The vector fields of an index, of which a command is to search one. */
public record VectorFields(String index, JsonNode mapping) {
  /** Reads the mapping of an index, which must exist. */
  public static VectorFields of(Index index) throws IOException {
    return new VectorFields(
        index.name(),
        index
            .mapping()
            .orElseThrow(() -> new IOException("there is no index [" + index.name() + "]")));
  }

  /**
   * The field that an option names, or else the only one.
   *
   * @param named null if the option was not given
   * @param able the fields that would do; at least one
   */
  public static String choose(String option, String named, List<String> able) {
    if (named == null ? able.size() > 1 : !able.contains(named)) {
      throw new IllegalArgumentException(option + " must be one of " + able);
    }
    return named == null ? able.getFirst() : named;
  }

  /** Dense and sparse ones. */
  public List<String> all() {
    List<String> dense = Mappings.denseFields(mapping);
    return Mappings.fields(mapping).keySet().stream()
        .filter(field -> dense.contains(field) || isSparse(field))
        .toList();
  }

  /** The one that {@code --field} names, or the only one if that is null. */
  public String any(String named) {
    if (all().isEmpty()) {
      throw new IllegalArgumentException(
          "[%s] has no field of type stream_vector, stream_sparse_vector or dense_vector"
              .formatted(index));
    }
    return choose("--field", named, all());
  }

  /** The same, but a vector that fits only one of several fields chooses that. */
  public String taking(Object vector, String named) {
    List<String> able = all().stream().filter(field -> takes(field, vector)).toList();
    if (named != null || all().size() < 2) {
      return any(named);
    } else if (able.isEmpty()) {
      throw new IllegalArgumentException(
          "none of the fields %s takes %s"
              .formatted(
                  all(), vector instanceof float[] dense ? dense.length + " numbers" : "terms"));
    }
    return choose("--field", null, able);
  }

  /** The innermost nested object around a field. */
  public Optional<String> nestedPath(String field) {
    return Mappings.fields(mapping).entrySet().stream()
        .filter(outer -> outer.getValue().path("type").asText().equals("nested"))
        .map(Map.Entry::getKey)
        .filter(path -> field.startsWith(path + "."))
        .max(Comparator.comparingInt(String::length));
  }

  private boolean takes(String field, Object vector) {
    return vector instanceof float[] dense
        ? Mappings.fields(mapping).get(field).path("dims").asInt(-1) == dense.length
        : isSparse(field);
  }

  private boolean isSparse(String field) {
    return Mappings.fields(mapping).get(field).path("type").asText().equals("stream_sparse_vector");
  }
}
