package org.freshet.elasticsearch.common;

import java.util.List;
import java.util.Map;
import org.elasticsearch.common.Strings;
import org.freshet.Internal;

/**
 * Converts values of a mapping or a query. Quoted numbers pass, as they do elsewhere in
 * Elasticsearch, but a fraction is never cut down to an integer. Refusals name the option, its
 * value and what is allowed.
 */
@Internal
public final class OptionValues {
  private static final int MAX_SHOWN = 200;

  private OptionValues() {}

  public static int integer(String name, Object node) {
    try {
      return Integer.parseInt(String.valueOf(node));
    } catch (NumberFormatException e) {
      throw refusal(name, "a 32-bit integer", node);
    }
  }

  public static int integer(String name, Object node, int min, int max) {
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
  public static String text(String name, Object node) {
    if ((node instanceof String || node instanceof Number) && !node.toString().isEmpty()) {
      return node.toString();
    }
    throw refusal(name, "a string that is not empty", node);
  }

  /** Returns {@code node} as an object that has no members but those in {@code keys}. */
  public static Map<?, ?> object(String name, Object node, List<String> keys) {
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

  /** Throws for a member that is not among {@code keys}. */
  public static void allowOnly(Map<String, ?> members, List<String> keys) {
    members.forEach(
        (key, value) -> {
          if (!keys.contains(key)) {
            throw unknown(key, keys, value);
          }
        });
  }

  public static IllegalArgumentException unknown(String name, List<String> allowed, Object node) {
    return new IllegalArgumentException(
        "unknown parameter [%s] with value [%s]; allowed are %s"
            .formatted(name, abridge(node), allowed));
  }

  public static float number(String name, Object node) {
    try {
      return Float.parseFloat(String.valueOf(node));
    } catch (NumberFormatException e) {
      throw refusal(name, "a number", node);
    }
  }

  public static float finiteNumber(String name, Object node) {
    float value = number(name, node);
    if (!Float.isFinite(value)) {
      throw refusal(name, "a finite number", node);
    }
    return value;
  }

  public static boolean bool(String name, Object node) {
    return oneOf(name, node, List.of(false, true));
  }

  /** Returns the allowed value that prints as {@code node} does. */
  public static <T> T oneOf(String name, Object node, List<T> allowed) {
    return allowed.stream()
        .filter(candidate -> candidate.toString().equals(String.valueOf(node)))
        .findFirst()
        .orElseThrow(() -> refusal(name, "one of " + allowed, node));
  }

  public static IllegalArgumentException refusal(String name, String allowed, Object node) {
    return new IllegalArgumentException(
        "[" + name + "] must be " + allowed + " but was [" + abridge(node) + "]");
  }

  /** As much of a value as a message shows. */
  public static String abridge(Object node) {
    String text = String.valueOf(node);
    return text.length() <= MAX_SHOWN ? text : Strings.cleanTruncate(text, MAX_SHOWN) + "...";
  }
}
