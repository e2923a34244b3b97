package org.freshet.tools.search;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * A span of time as a user gives it. Each part is null where it was not given.
 *
 * @param since the first time within it: a date, date math, or an age such as {@code 7d}
 * @param until the last
 * @param field the date field
 * @param zone that of dates which name none
 */
public record Window(String since, String until, String field, String zone) {
  private static final Pattern AGE = Pattern.compile("\\d+[yMwdhms]");
  private static final Pattern YEAR = Pattern.compile("\\d{4}");
  private static final Pattern MONTH = Pattern.compile("\\d{4}-\\d\\d");
  private static final Pattern DAY = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");
  private static final Pattern TIME = Pattern.compile("\\d{4}-\\d\\d-\\d\\d[T ]\\d.*");
  private static final Pattern MATH = Pattern.compile("now([-+/].+)?|.+\\|\\|.+");

  /** Checks the bounds' form. Whether such a day exists is left to the node. */
  public Window {
    if (since == null && until == null && (field != null || zone != null)) {
      throw new IllegalArgumentException(
          (field == null ? "--time-zone" : "--time-field") + " needs --since or --until");
    }
    since = bound("--since", since);
    until = bound("--until", until);
  }

  boolean isOpen() {
    return since == null && until == null;
  }

  /** The members that a {@code range} query and a {@code time_range} share. */
  Map<String, Object> bounds() {
    Map<String, Object> bounds = new LinkedHashMap<>();
    bounds.compute("gte", (_, _) -> since);
    bounds.compute("lte", (_, _) -> until);
    bounds.compute("time_zone", (_, _) -> zone);
    // The options mean the same whatever format the field is mapped with.
    bounds.put("format", "strict_date_optional_time");
    return bounds;
  }

  private static String bound(String option, String text) {
    if (text == null || MATH.matcher(text).matches() || DAY.matcher(text).matches()) {
      return text;
    } else if (AGE.matcher(text).matches()) {
      return "now-" + text;
    } else if (TIME.matcher(text).matches()) {
      return text.replaceFirst(" ", "T");
    } else if (MONTH.matcher(text).matches()) {
      // Unless it is rounded, a month or a year ends with its first day.
      return text + "-01||/M";
    } else if (YEAR.matcher(text).matches()) {
      return text + "-01-01||/y";
    }
    throw new IllegalArgumentException(
        "%s must be a date such as 2025-06-01, an age such as 7d, or date math, but was [%s]"
            .formatted(option, text));
  }
}
