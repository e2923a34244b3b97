package org.freshet.elasticsearch.mapper;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorIndexType;
import org.freshet.codec.IndexType;
import org.freshet.codec.StageOptions;
import org.freshet.elasticsearch.common.OptionValues;

/**
 * The {@code index_options} of a field.
 *
 * @param given what the user wrote. Only this is stored in the mapping, so an option left out
 *     follows the default of the installed version, and one written down stays as it is.
 * @param effective every option of the type, with defaults filled in
 * @param stage the same, for the codec
 */
record VectorIndexOptions(
    Map<String, Object> given, Map<String, Object> effective, StageOptions stage) {
  /** Options that name no type mean a graph if they hold one of these. */
  private static final Set<String> GRAPH_OPTIONS =
      Set.of("neighborhood", "max_degree", "build_window", "alpha");

  static final VectorIndexOptions DEFAULT = parse(Map.of());

  private static final String TYPE = "type";

  /** Throws unless these options suit vectors of so many dimensions. */
  void checkFor(int dims) {
    if (given.get("subspaces") instanceof Integer subspaces && subspaces > dims) {
      throw OptionValues.refusal("subspaces", "at most [dims], which is " + dims + ",", subspaces);
    }
  }

  String type() {
    return effective.get(TYPE).toString();
  }

  /** Whether a {@code dense_vector} has a type of this name too. */
  boolean isStock() {
    return VectorIndexType.fromString(type()).isPresent();
  }

  /** The type of Freshet's that serves a stock one, or null if the type is Freshet's own. */
  String standIn() {
    return standIn(type()).orElse(null);
  }

  private static Optional<String> standIn(String type) {
    return VectorIndexType.fromString(type)
        .filter(stock -> stock != VectorIndexType.HNSW)
        .map(_ -> type.endsWith("flat") ? "lvq_flat" : IndexType.AUTO);
  }

  /** Throws {@link IllegalArgumentException} for an option or value that is not allowed. */
  static VectorIndexOptions parse(Object node) {
    if (!(node instanceof Map<?, ?> object)) {
      throw OptionValues.refusal("index_options", "an object", node);
    }
    Optional<String> standIn = standIn(String.valueOf(object.get(TYPE)));
    if (standIn.isPresent()) {
      return ofStockType(object, standIn.get());
    }
    OptionReader options = new OptionReader(object);
    boolean ofGraph = GRAPH_OPTIONS.stream().anyMatch(object::containsKey);
    String type = options.oneOf(TYPE, IndexType.names(), ofGraph ? "lvq_graph" : IndexType.AUTO);
    StageOptions stage = IndexType.parse(type, options);
    options.refuseUnread(type);
    return new VectorIndexOptions(options.given(), options.effective(), stage);
  }

  /** Its options are kept in a fixed order, and left for Elasticsearch to check. */
  private static VectorIndexOptions ofStockType(Map<?, ?> object, String standIn) {
    Map<String, Object> given = new LinkedHashMap<>(Map.of(TYPE, object.get(TYPE)));
    object.keySet().stream()
        .map(String::valueOf)
        .sorted()
        .forEach(name -> given.put(name, object.get(name)));
    return new VectorIndexOptions(
        Collections.unmodifiableMap(given),
        Collections.unmodifiableMap(given),
        IndexType.parse(standIn, new OptionReader(Map.of())));
  }
}
