package org.freshet.bench.contender;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.freshet.quantize.Elements;

/** A contender as the command line names it: {@code type:option=value:option=value}. */
public record Spec(String type, Map<String, String> options) implements Serializable {
  static final String ELEMENT_TYPE = "element_type";

  static Spec parse(String name) {
    List<String> parts = List.of(name.split(":", -1));
    Map<String, String> options = new LinkedHashMap<>();
    for (String option : parts.subList(1, parts.size())) {
      String[] sides = option.split("=", 2);
      if (sides.length < 2 || options.put(sides[0], sides[1]) != null) {
        throw new IllegalArgumentException(
            "[" + name + "] must give each option once, as :NAME=VALUE, but has [" + option + "]");
      }
    }
    return new Spec(parts.getFirst(), options);
  }

  void allowOnly(Collection<String> names) {
    for (String option : options.keySet()) {
      if (!names.contains(option)) {
        throw new IllegalArgumentException(
            "an option of " + type + " must be one of " + names + " but was [" + option + "]");
      }
    }
  }

  /** What the option {@code element_type} makes of the data set's numbers. */
  Elements elements() {
    String name = options.getOrDefault(ELEMENT_TYPE, "float");
    return Arrays.stream(Elements.values())
        .filter(elements -> elements.name().toLowerCase(Locale.ROOT).equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "[element_type] must be float, bfloat16, byte or bit but was [" + name + "]"));
  }

  int positive(String option, int otherwise) {
    String value = options.get(option);
    if (value != null && !value.matches("[1-9]\\d{0,5}")) {
      throw new IllegalArgumentException(
          "[" + option + "] must be a positive whole number but was [" + value + "]");
    }
    return value == null ? otherwise : Integer.parseInt(value);
  }

  @Override
  public String toString() {
    StringBuilder name = new StringBuilder(type);
    options.forEach((option, value) -> name.append(':').append(option).append('=').append(value));
    return name.toString();
  }
}
