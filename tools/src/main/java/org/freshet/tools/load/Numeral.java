package org.freshet.tools.load;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freshet.tools.load.Spelling.Decimal;

/**
 * A number as people write it, read both ways: 1,234 is a thousand and more, or one and a bit.
 *
 * @param withPoint its value if the decimal mark is a point; null if it cannot be
 * @param withComma the same for a comma
 * @param currency the sign beside it, or an empty string
 */
public record Numeral(BigDecimal withPoint, BigDecimal withComma, String currency) {
  private static final int MAX_CHARS = 64;
  private static final Pattern PARTS =
      Pattern.compile(
          "(?<open>\\()?(?<sign>[-+])?(?<before>\\p{Sc})? ?(?<innerSign>-)?"
              + "(?<digits>[.,]?\\d(?:[\\d.,' ]*\\d)?[.]?)(?<exponent>[eE][-+]?\\d{1,3})?"
              + "(?<lateSign>-)? ?(?<after>\\p{Sc})?(?<close>\\))?");
  private static final Pattern POINT = grouped(",' ", '.');
  private static final Pattern COMMA = grouped(".' ", ',');
  private static final Pattern GROUPING = Pattern.compile("[' ]");

  /** The number that a text holds, or null. */
  public static Numeral of(String text) {
    if (text.length() > MAX_CHARS) {
      return null;
    }
    // This makes wide digits and no-break spaces plain.
    String plain = Normalizer.normalize(text, Normalizer.Form.NFKC).strip();
    Matcher parts = PARTS.matcher(plain.replace('\u2212', '-').replace('\u2019', '\''));
    if (!parts.matches() || has(parts, "open") != has(parts, "close")) {
      return null;
    }
    int minuses =
        has(parts, "open")
            + has(parts, "innerSign")
            + has(parts, "lateSign")
            + ("-".equals(parts.group("sign")) ? 1 : 0);
    String sign = minuses == 1 ? "-" : "";
    String digits = parts.group("digits");
    String bare = GROUPING.matcher(digits).replaceAll("") + orEmpty(parts, "exponent");
    BigDecimal point =
        POINT.matcher(digits).matches() ? new BigDecimal(sign + bare.replace(",", "")) : null;
    BigDecimal comma =
        COMMA.matcher(digits).matches()
            ? new BigDecimal(sign + bare.replace(".", "").replace(',', '.'))
            : null;
    return minuses > 1 || (point == null && comma == null)
        ? null
        : new Numeral(point, comma, orEmpty(parts, "before") + orEmpty(parts, "after"));
  }

  /** Whether it has two readings, as 1,500 has. */
  public boolean isAmbiguous() {
    return withPoint != null && withComma != null && withPoint.compareTo(withComma) != 0;
  }

  /** Its value under a decimal mark, or its only value if that is null. Null if there is none. */
  BigDecimal value(Decimal decimal) {
    return switch (decimal) {
      case POINT -> withPoint;
      case COMMA -> withComma;
      case null -> isAmbiguous() ? null : withPoint == null ? withComma : withPoint;
    };
  }

  private static Pattern grouped(String groupMarks, char decimalMark) {
    return Pattern.compile(
        "(\\d*|[1-9]\\d{0,2}([" + groupMarks + "])\\d{3}(\\2\\d{3})*)([" + decimalMark + "]\\d*)?");
  }

  private static int has(Matcher parts, String group) {
    return parts.group(group) == null ? 0 : 1;
  }

  private static String orEmpty(Matcher parts, String group) {
    return parts.group(group) == null ? "" : parts.group(group);
  }
}
