package org.freshet.elasticsearch.mapper;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.freshet.codec.OptionSource;
import org.freshet.elasticsearch.common.OptionValues;

/**
 * Reads an {@code index_options} object and remembers what was asked of it. The options of an index
 * type are thus stated once, by the code that reads them.
 */
final class OptionReader implements OptionSource {
  private static final String AUTO = "auto";

  private final Map<?, ?> node;
  private final Map<String, Object> given = new LinkedHashMap<>();
  private final Map<String, Object> effective = new LinkedHashMap<>();

  OptionReader(Map<?, ?> node) {
    this.node = node;
  }

  @Override
  public int integer(String name, int fallback) {
    return read(name, fallback, value -> OptionValues.integer(name, value));
  }

  @Override
  public int countOrAuto(String name, int max) {
    Object value =
        this.<Object>read(
            name,
            AUTO,
            given -> AUTO.equals(given) ? AUTO : OptionValues.integer(name, given, 1, max));
    return value instanceof Integer count ? count : 0;
  }

  @Override
  public float number(String name, float fallback) {
    return read(name, fallback, value -> OptionValues.number(name, value));
  }

  @Override
  public <T> T oneOf(String name, List<T> allowed) {
    return oneOf(name, allowed, allowed.getFirst());
  }

  <T> T oneOf(String name, List<T> allowed, T fallback) {
    return read(name, fallback, value -> OptionValues.oneOf(name, value, allowed));
  }

  @Override
  public void keep(String name) {
    if (node.containsKey(name)) {
      given.put(name, node.get(name));
      effective.put(name, node.get(name));
    }
  }

  /** Throws if the object holds an option that has not been read. */
  void refuseUnread(String type) {
    node.forEach(
        (name, value) -> {
          if (!effective.containsKey(name)) {
            throw new IllegalArgumentException(
                "unknown option [%s] with value [%s] in [index_options]; type [%s] allows %s"
                    .formatted(name, value, type, effective.keySet()));
          }
        });
  }

  /** The options read so far that the object holds, in the order of reading. */
  Map<String, Object> given() {
    return Collections.unmodifiableMap(given);
  }

  /** All options read so far, defaults included, in the order of reading. */
  Map<String, Object> effective() {
    return Collections.unmodifiableMap(effective);
  }

  private <T> T read(String name, T fallback, Function<Object, T> convert) {
    T value = fallback;
    if (node.containsKey(name)) {
      value = convert.apply(node.get(name));
      given.put(name, value);
    }
    effective.put(name, value);
    return value;
  }
}
