package org.freshet.elasticsearch.common;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.elasticsearch.cluster.metadata.DataStream;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.xcontent.XContentType;
import org.freshet.Internal;

/**
 * The mappings of an index that is about to be created. They have not been validated yet, so any
 * node may have any shape.
 */
@Internal
public final class UnparsedMappings {
  private static final List<String> DATE_TYPES = List.of("date", "date_nanos");

  private final List<Object> roots;

  /** System indices pass null for {@code mappings}. */
  public UnparsedMappings(List<CompressedXContent> mappings) {
    roots = mappings == null ? List.of() : mappings.stream().map(UnparsedMappings::root).toList();
  }

  /** Whether any has a {@code stream_vector}, as a field or in a dynamic template. */
  public boolean mapStreamVector() {
    return roots.stream().anyMatch(UnparsedMappings::holdsStreamVector);
  }

  /** Whether any has a date field named {@code @timestamp}. */
  public boolean mapTimestamp() {
    return roots.stream()
        .map(root -> member(member(root, "properties"), DataStream.TIMESTAMP_FIELD_NAME))
        .anyMatch(field -> DATE_TYPES.contains(String.valueOf(member(field, "type"))));
  }

  private static Object root(CompressedXContent mapping) {
    Map<String, Object> root =
        XContentHelper.convertToMap(mapping.compressedReference(), false, XContentType.JSON).v2();
    return root.getOrDefault(MapperService.SINGLE_MAPPING_NAME, root);
  }

  private static boolean holdsStreamVector(Object node) {
    return VectorField.DENSE_TYPE.equals(member(node, "type"))
        || children(member(node, "properties")).stream()
            .anyMatch(UnparsedMappings::holdsStreamVector)
        || children(member(node, "dynamic_templates")).stream()
            .flatMap(named -> children(named).stream())
            .anyMatch(rule -> holdsStreamVector(member(rule, "mapping")));
  }

  private static Object member(Object node, String name) {
    return node instanceof Map<?, ?> map ? map.get(name) : null;
  }

  private static Collection<?> children(Object node) {
    return switch (node) {
      case Map<?, ?> map -> map.values();
      case List<?> list -> list;
      case null, default -> List.of();
    };
  }
}
