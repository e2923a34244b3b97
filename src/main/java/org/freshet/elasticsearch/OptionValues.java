package org.freshet.elasticsearch;

import java.util.List;
import java.util.Map;

/**
 * Converts values of a mapping or a query. Quoted numbers pass, as they do elsewhere in
 * Elasticsearch, but a fraction is never cut down to an integer. Refusals name the option, its
 * value and what is allowed.
 */
final class OptionValues {
  private OptionValues() {}

  static int integer(String name, Object node) {
    try {
      return Integer.parseInt(String.valueOf(node));
    } catch (NumberFormatException e) {
      throw refusal(name, "a 32-bit integer", node);
    }
  }

  static int integer(String name, Object node, int min, int max) {
    String allowed = "an integer between " + min + " and " + max;
    int value;
    try {
      value = Integer.parseInt(String.valueOf(node));
    } catch (NumberFormatException e) {
      throw refusal(name, allowed, node);
    }
    if (value < min || value > max) {
      throw refusal(name, allowed, node);
    }
    return value;
  }

  /** Numbers pass as well, because ids and routing values are often written as such. */
  static String text(String name, Object node) {
    if ((node instanceof String || node instanceof Number) && !node.toString().isEmpty()) {
      return node.toString();
    }
    throw refusal(name, "a string that is not empty", node);
  }

  /** Returns {@code node} as an object that has no members but those in {@code keys}. */
  static Map<?, ?> object(String name, Object node, List<String> keys) {
    if (!(node instanceof Map<?, ?> members)) {
      throw refusal(name, "an object with members from " + keys, node);
    }
    members.forEach(
        (key, value) -> {
          if (!keys.contains(key)) {
            throw unknown(name + "." + key, keys, value);
          }
        });
    return members;
  }

  static IllegalArgumentException unknown(String name, List<String> allowed, Object node) {
    return new IllegalArgumentException(
        "unknown parameter [" + name + "] with value [" + node + "]; allowed are " + allowed);
  }

  static float number(String name, Object node) {
    try {
      return Float.parseFloat(String.valueOf(node));
    } catch (NumberFormatException e) {
      throw refusal(name, "a number", node);
    }
  }

  /** Returns the allowed value that prints as {@code node} does. */
  static <T> T oneOf(String name, Object node, List<T> allowed) {
    return allowed.stream()
        .filter(candidate -> candidate.toString().equals(String.valueOf(node)))
        .findFirst()
        .orElseThrow(() -> refusal(name, "one of " + allowed, node));
  }

  static IllegalArgumentException refusal(String name, String allowed, Object node) {
    return new IllegalArgumentException(
        "[" + name + "] must be " + allowed + " but was [" + node + "]");
  }
}
