package org.freshet.codec;

import java.util.Arrays;

/** Refusals that name the option, the value given and what is allowed. */
final class OptionChecks {
  private OptionChecks() {}

  static void oneOf(String name, int value, int... allowed) {
    if (Arrays.stream(allowed).noneMatch(candidate -> candidate == value)) {
      throw refusal(name, "one of " + Arrays.toString(allowed), value);
    }
  }

  static <T extends Comparable<T>> void between(String name, T value, T min, T max) {
    if (value.compareTo(min) < 0 || value.compareTo(max) > 0) {
      throw refusal(name, "between " + min + " and " + max, value);
    }
  }

  private static IllegalArgumentException refusal(String name, String allowed, Object value) {
    return new IllegalArgumentException(
        "[" + name + "] must be " + allowed + " but was [" + value + "]");
  }
}
