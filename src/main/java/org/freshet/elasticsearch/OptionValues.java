package org.freshet.elasticsearch;

import java.util.List;

/**
 * Converts values of a mapping. Quoted numbers pass, as they do elsewhere in Elasticsearch, but a
 * fraction is never cut down to an integer. Refusals name the option, its value and what is
 * allowed.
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
