package org.freshet.tools.load;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freshet.tools.load.Spelling.DateOrder;

/** Reads dates as people and programs write them, in each order that they can have. */
final class Dates {
  private static final int MAX_CHARS = 64;

  /** As in POSIX, a year of two digits lies from 1969 to 2068. */
  private static final int FIRST_SHORT_YEAR = 69;

  private static final Pattern DATE_AND_TIME =
      Pattern.compile(
          "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?<date>.{6,}?)"
              + "(?:(?:t|,? +| at )(?<hour>\\d\\d?):(?<minute>\\d\\d)"
              + "(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?"
              + " ?(?<half>[ap]m)? ?(?<utc>z|utc|gmt)?(?<offset>[-+]\\d\\d(?::?\\d\\d)?)?)?");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("(\\d{4})[-/.\u5e74](\\d\\d?)[-/.\u6708](\\d\\d?)\u65e5?");
  private static final Pattern DOTTED =
      Pattern.compile("\\d\\d?\\. ?\\d\\d?\\. ?\\d{4}|\\d\\d\\.\\d\\d\\.\\d\\d");
  private static final Pattern NUMBERS =
      Pattern.compile("(\\d\\d?)(?:[-/]|\\. ?)(\\d\\d?)(?:[-/]|\\. ?)(\\d{4}|\\d\\d)");
  private static final Pattern DAY_THEN_NAME =
      Pattern.compile("(\\d\\d?)(?:st|nd|rd|th)?[-./ ]+([a-z]{3,9})[-./, ]+(\\d{4}|\\d\\d)");
  private static final Pattern NAME_THEN_DAY =
      Pattern.compile("([a-z]{3,9})\\.? (\\d\\d?)(?:st|nd|rd|th)?,? (\\d{4})");

  private Dates() {}

  /** The instant under each order in which the text is a date. Empty if it is none. */
  static Map<DateOrder, Instant> readings(String text, ZoneId zone) {
    Map<DateOrder, Instant> readings = new EnumMap<>(DateOrder.class);
    if (text.length() > MAX_CHARS) {
      return readings;
    }
    Matcher parts =
        DATE_AND_TIME.matcher(text.strip().toLowerCase(Locale.ROOT).replace('\u202f', ' '));
    if (parts.matches()) {
      for (DateOrder order : DateOrder.values()) {
        try {
          LocalDate date = date(parts.group("date"), order);
          if (date != null) {
            readings.put(order, date.atTime(time(parts)).atZone(zone(parts, zone)).toInstant());
          }
        } catch (DateTimeException _) {
          // There is no such day in this order.
        }
      }
    }
    return readings;
  }

  /** Whether it is written with dots, which no country does with the month first. */
  static boolean isDotted(String text) {
    return DOTTED.matcher(text).lookingAt();
  }

  private static LocalDate date(String text, DateOrder order) {
    Matcher parts = YEAR_FIRST.matcher(text);
    if (parts.matches()) {
      return LocalDate.of(number(parts, 1), number(parts, 2), number(parts, 3));
    }
    if (parts.usePattern(DAY_THEN_NAME).matches()) {
      return LocalDate.of(year(parts.group(3)), month(parts.group(2)), number(parts, 1));
    }
    if (parts.usePattern(NAME_THEN_DAY).matches()) {
      return LocalDate.of(year(parts.group(3)), month(parts.group(1)), number(parts, 2));
    }
    // 1.2.10 is a version.
    if (!parts.usePattern(NUMBERS).matches() || (text.contains(".") && !isDotted(text))) {
      return null;
    }
    return switch (order) {
      case DMY -> LocalDate.of(year(parts.group(3)), number(parts, 2), number(parts, 1));
      case MDY -> LocalDate.of(year(parts.group(3)), number(parts, 1), number(parts, 2));
      case YMD ->
          parts.group(1).length() == 2
              ? LocalDate.of(year(parts.group(1)), number(parts, 2), number(parts, 3))
              : null;
    };
  }

  private static LocalTime time(Matcher parts) {
    if (parts.group("hour") == null) {
      return LocalTime.MIDNIGHT;
    }
    int hour = Integer.parseInt(parts.group("hour"));
    if (parts.group("half") != null) {
      if (hour > 12) {
        throw new DateTimeException("no such hour");
      }
      hour = hour % 12 + (parts.group("half").equals("pm") ? 12 : 0);
    }
    String second = parts.group("second");
    String fraction = parts.group("fraction");
    return LocalTime.of(
        hour,
        Integer.parseInt(parts.group("minute")),
        second == null ? 0 : Integer.parseInt(second),
        fraction == null ? 0 : Integer.parseInt((fraction + "00000000").substring(0, 9)));
  }

  private static ZoneId zone(Matcher parts, ZoneId fallback) {
    if (parts.group("offset") != null) {
      return ZoneOffset.of(parts.group("offset"));
    }
    return parts.group("utc") == null ? fallback : ZoneOffset.UTC;
  }

  private static int year(String digits) {
    int year = Integer.parseInt(digits);
    return digits.length() > 2 ? year : year + (year < FIRST_SHORT_YEAR ? 2000 : 1900);
  }

  private static Month month(String name) {
    for (Month month : Month.values()) {
      if (month.name().startsWith(name.toUpperCase(Locale.ROOT))) {
        return month;
      }
    }
    throw new DateTimeException("no such month");
  }

  private static int number(Matcher parts, int group) {
    return Integer.parseInt(parts.group(group));
  }
}
