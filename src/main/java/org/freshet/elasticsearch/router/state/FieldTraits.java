package org.freshet.elasticsearch.router.state;

import java.util.List;
import java.util.Map;
import org.elasticsearch.cluster.metadata.MappingMetadata;

/**
 * What a router has to know of its field's mapping, on a node that may have no mappers.
 *
 * @param lengthError the share by which a product of two unit vectors may exceed their cosine
 * @param copiedTo whether a document may have its vector in another field, with a {@code copy_to}
 */
record FieldTraits(double lengthError, boolean copiedTo) {
  /** Elasticsearch takes a squared length within 0.001 of 1 for unit. The rest is for rounding. */
  private static final double LENGTH_ERROR = 0.0015;

  /** For {@code bfloat16} it takes one within 0.02. */
  private static final double COARSE_LENGTH_ERROR = 0.03;

  /** {@code mapping} is null if the index has none. */
  static FieldTraits of(MappingMetadata mapping, String field) {
    Map<String, Object> source = mapping == null ? Map.of() : mapping.sourceAsMap();
    // If that is the type of another field, narrow ranges only ask more shards.
    boolean coarse = has(source, "element_type", "bfloat16");
    return new FieldTraits(
        coarse ? COARSE_LENGTH_ERROR : LENGTH_ERROR, has(source, "copy_to", field));
  }

  /**
   * Whether some field or dynamic template has a parameter with this value, or with it in a list.
   */
  private static boolean has(Object part, String parameter, String value) {
    if (part instanceof Map<?, ?> members) {
      Object own = members.get(parameter);
      return (own instanceof List<?> values ? values.contains(value) : value.equals(own))
          || members.values().stream().anyMatch(member -> has(member, parameter, value));
    }
    return part instanceof List<?> list
        && list.stream().anyMatch(item -> has(item, parameter, value));
  }
}
