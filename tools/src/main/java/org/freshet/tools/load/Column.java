package org.freshet.tools.load;

import static org.freshet.tools.load.BadRowException.quote;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.freshet.tools.load.Spelling.DateOrder;
import org.freshet.tools.load.Spelling.Decimal;

/**
 * How the values of a column become those of a field.
 *
 * @param dims the length of its vectors, if it holds dense ones
 * @param decimal null if it is not known
 * @param codesAreNumbers whether 007 is known to mean 7
 * @param currencies the signs that its numbers are known to have, or null for any
 * @param dateOrders those that its dates may have
 */
record Column(
    String field,
    Type type,
    int dims,
    Decimal decimal,
    boolean codesAreNumbers,
    Set<String> currencies,
    Set<DateOrder> dateOrders,
    ZoneId zone) {
  private static final Set<String> NOTHING =
      Set.of("", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>", "\\n");

  /** From 1973 on in milliseconds; as seconds, that would be after the year 5000. */
  private static final double LEAST_EPOCH_MILLIS = 1e11;

  private static final double LEAST_EPOCH_SECONDS = 1e8;
  private static final double MOST_EPOCH_MILLIS = 1e14;

  /** From here on, a double does not hold every integer. */
  private static final double FIRST_INEXACT = 0x1p53;

  /** Whether a text is how some program writes the absence of a number, date or vector. */
  static boolean meansNothing(String text) {
    return text.length() < 5 && NOTHING.contains(text.strip().toLowerCase(Locale.ROOT));
  }

  /** The field's value, or null for none. */
  Object convert(Object value) throws BadRowException {
    if (type == Type.OTHER || type == Type.FLATTENED || type == Type.BINARY || value == null) {
      return value;
    }
    if (!type.isString() && !(value instanceof List<?> && !type.isVector()) && isNothing(value)) {
      return null;
    }
    return switch (value) {
      case Object any when type == Type.STREAM_VECTOR -> vector(any);
      case Object any when type == Type.STREAM_SPARSE_VECTOR ->
          SparseVectors.read(Cells.decoded(any));
      case double[] numbers -> convert(Arrays.stream(numbers).boxed().toList());
      case float[] numbers ->
          convert(
              IntStream.range(0, numbers.length)
                  .mapToObj(i -> Double.valueOf(Float.toString(numbers[i])))
                  .toList());
      case List<?> items -> {
        List<Object> converted = new ArrayList<>();
        for (Object item : items) {
          converted.add(convert(item));
        }
        yield converted;
      }
      case byte[] bytes when Cells.decoded(bytes) instanceof String text -> convert(text);
      case Map<?, ?> _, byte[] _ -> throw mismatch(value);
      default -> scalar(value);
    };
  }

  private Object scalar(Object value) throws BadRowException {
    if (type.isNumber()
        && !codesAreNumbers
        && value instanceof String text
        && Profile.isCode(text)) {
      throw new BadRowException(
          quote(value)
              + " looks like a code, but the rows before it held numbers; give the column's --type");
    }
    return switch (type) {
      case LONG -> whole(value);
      case DOUBLE -> real(value);
      case BOOLEAN -> truth(value);
      case DATE -> instant(value);
      case KEYWORD, TEXT -> string(value);
      default -> throw mismatch(value);
    };
  }

  /** Whether a value stands for no number, date or vector. */
  static boolean isNothing(Object value) {
    return (value instanceof String text && meansNothing(text))
        || (value instanceof Double number && number.isNaN())
        || (value instanceof List<?> items && items.isEmpty());
  }

  /** Python writes NaN for a string that is missing, and Java would write 1.0E7 for a number. */
  private static String string(Object value) {
    return switch (value) {
      case Double number when number.isNaN() -> null;
      case Double number when Math.abs(number) >= 1e-9 && Math.abs(number) < FIRST_INEXACT ->
          number == Math.rint(number)
              ? number.longValue() + ".0"
              : BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
      default -> value.toString().isEmpty() ? null : value.toString();
    };
  }

  private float[] vector(Object value) throws BadRowException {
    float[] vector = Vectors.read(value, decimal == Decimal.COMMA);
    if (dims != 0 && vector.length != dims) {
      throw new BadRowException("the vector has " + vector.length + " dimensions, not " + dims);
    }
    return vector;
  }

  private BigDecimal number(Object value) throws BadRowException {
    if (value instanceof Long whole) {
      return BigDecimal.valueOf(whole);
    }
    if (value instanceof Double real && Double.isFinite(real)) {
      return BigDecimal.valueOf(real);
    }
    Numeral numeral = Numeral.of(value.toString());
    if (numeral == null) {
      throw mismatch(value);
    }
    if (numeral.value(decimal) == null) {
      throw new BadRowException(
          quote(value)
              + (decimal == null
                  ? " may be a fraction or a number of thousands; give --decimal"
                  : " is not a number with a decimal " + decimal.name().toLowerCase(Locale.ROOT)));
    }
    String sign = numeral.currency();
    if (!sign.isEmpty() && currencies != null && !currencies.contains(sign)) {
      throw new BadRowException(
          quote(value) + " has another currency than the rows before it; give the column's --type");
    }
    return numeral.value(decimal);
  }

  /** A long fraction is rounded, as is usual. The digits before it are not. */
  private double real(Object value) throws BadRowException {
    BigDecimal exact = number(value);
    double real = exact.doubleValue();
    if (Double.isInfinite(real)
        || (Math.abs(real) >= FIRST_INEXACT
            && exact.scale() >= 0
            && BigDecimal.valueOf(real).compareTo(exact) != 0)) {
      throw new BadRowException(
          quote(value) + " has more digits than a double holds; make the column's --type keyword");
    }
    return real;
  }

  /** Elasticsearch would drop a fraction without a word. */
  private long whole(Object value) throws BadRowException {
    try {
      return number(value).longValueExact();
    } catch (ArithmeticException _) {
      throw mismatch(value);
    }
  }

  private boolean truth(Object value) throws BadRowException {
    return switch (value.toString().toLowerCase(Locale.ROOT)) {
      case "true", "yes", "1" -> true;
      case "false", "no", "0" -> false;
      default -> throw mismatch(value);
    };
  }

  private Instant instant(Object value) throws BadRowException {
    if (value instanceof Instant instant) {
      return instant;
    }
    String text = value.toString().replaceFirst("^(\\d{4})(\\d\\d)(\\d\\d)$", "$1-$2-$3");
    Map<DateOrder, Instant> readings = Dates.readings(text, zone);
    readings.keySet().retainAll(dateOrders);
    if (Set.copyOf(readings.values()).size() > 1) {
      throw new BadRowException(quote(value) + " can be read as two dates; give --date-order");
    }
    if (!readings.isEmpty()) {
      return readings.values().iterator().next();
    }
    double count = number(value).doubleValue();
    if (count < LEAST_EPOCH_SECONDS || count > MOST_EPOCH_MILLIS) {
      throw new BadRowException(
          quote(value)
              + " is not a date, nor seconds or milliseconds since 1970. If it is a spreadsheet's"
              + " day number, format the column as dates before saving");
    }
    return Instant.ofEpochMilli(Math.round(count < LEAST_EPOCH_MILLIS ? count * 1000 : count));
  }

  private BadRowException mismatch(Object value) {
    return new BadRowException(quote(value) + " does not fit the field's type, " + type);
  }
}
