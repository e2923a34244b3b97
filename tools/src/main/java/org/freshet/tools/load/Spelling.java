package org.freshet.tools.load;

import java.time.ZoneId;
import java.time.ZoneOffset;

/**
 * How a table writes numbers and dates.
 *
 * @param decimal null where the values are to show it
 * @param dateOrder null where the values are to show it
 * @param zone for times that name none
 */
public record Spelling(Decimal decimal, DateOrder dateOrder, ZoneId zone) {
  /** Leaves all to the values, with times in UTC. */
  public static final Spelling DETECTED = new Spelling(null, null, ZoneOffset.UTC);

  /** What stands before a number's fraction. */
  public enum Decimal {
    POINT,
    COMMA
  }

  /** The order of day, month and year in a date such as 01/02/03. */
  public enum DateOrder {
    DMY,
    MDY,
    YMD
  }
}
