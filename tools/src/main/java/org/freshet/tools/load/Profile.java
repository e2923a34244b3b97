package org.freshet.tools.load;

import static org.freshet.tools.load.BadRowException.quote;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.freshet.tools.load.Spelling.DateOrder;
import org.freshet.tools.load.Spelling.Decimal;

/** What the values of one column look like, and so what type and spelling it has. */
final class Profile {
  /** The share of values that gives a column its type. The others' rows are rejected. */
  private static final double MOST = 0.75;

  /** This many vectors show the column's dimension; parsing more would slow the load. */
  private static final int VECTORS_MEASURED = 200;

  private static final int KEYWORD_CHARS = 256;
  private static final int KEYWORD_WORDS = 4;

  /** Postcodes, phone numbers and ids, which would not survive as numbers. */
  private static final Pattern CODE = Pattern.compile("0\\d[\\d ]*|\\+[\\d ]{7,}|\\d{19,}");

  private final String column;
  private final boolean cellsAreText;
  private final boolean expectsVectors;
  private final Map<Type, Long> counts = new EnumMap<>(Type.class);
  private final Map<Integer, Long> lengths = new TreeMap<>();
  private final Map<Decimal, String> decimalEvidence = new EnumMap<>(Decimal.class);
  private final Map<DateOrder, Long> datesByOrder = new EnumMap<>(DateOrder.class);
  private final Map<Set<DateOrder>, String> datesThatDiffer = new LinkedHashMap<>();
  private final Set<String> currencies = new HashSet<>();
  private String ambiguousNumber;
  private boolean ambiguousComma;
  private String vectorProblem;
  private long values;
  private long vectors;
  private long numerals;
  private long words;
  private int longest;
  private boolean fractions;
  private boolean codes;
  private boolean printedVectors;

  /**
   * An empty profile.
   *
   * @param cellsAreText whether a string may be a number, because the format has none
   * @param expectsVectors whether any value is to be tried as a vector
   */
  Profile(String column, boolean cellsAreText, boolean expectsVectors) {
    this.column = column;
    this.cellsAreText = cellsAreText;
    this.expectsVectors = expectsVectors;
  }

  /** Notes a value, and returns its weight: about how many numbers or cells it stands for. */
  int add(Object value, long line) {
    if (value instanceof String text && Column.meansNothing(text)) {
      return 1;
    }
    values++;
    boolean printed = value instanceof String text && Vectors.isPrinted(text);
    if (value instanceof Map<?, ?>) {
      count(Type.OBJECT);
    } else if (expectsVectors
        || isNumbers(value)
        || (printed && Numeral.of((String) value) == null)) {
      printedVectors |= printed;
      addVector(value, line);
      return Math.max(1, dims());
    } else {
      Object one = value instanceof List<?> list && !list.isEmpty() ? list.getFirst() : value;
      addScalar(one, line);
    }
    return 1;
  }

  /** The commonest length of the column's vectors, or 0. */
  int dims() {
    return lengths.isEmpty()
        ? 0
        : Collections.max(lengths.entrySet(), Map.Entry.comparingByValue()).getKey();
  }

  boolean isEmpty() {
    return values == 0;
  }

  /** Whether some of its values are digits that a number would not keep. */
  boolean holdsCodes() {
    return codes;
  }

  static boolean isCode(String text) {
    return CODE.matcher(text).matches();
  }

  boolean holdsVectors() {
    long measured = Math.min(vectors, VECTORS_MEASURED);
    return dims() > 1 && isMost(vectors) && lengths.get(dims()) > measured / 2;
  }

  /** Why the first value that looked like a vector was none, or null. */
  String vectorProblem() {
    return vectorProblem;
  }

  /** The type of the column, if it is not to be a vector field. */
  Type type() {
    for (Type type : List.of(Type.OBJECT, Type.BINARY, Type.BOOLEAN, Type.DATE)) {
      if (isMost(counts.getOrDefault(type, 0L))) {
        return type;
      }
    }
    if (isMost(vectors) && !printedVectors) {
      return Type.DOUBLE;
    }
    long typed = counts.getOrDefault(Type.DOUBLE, 0L);
    if ((cellsAreText || typed > 0)
        && isMost(typed + numerals)
        && !codes
        && currencies.size() < 2) {
      return fractions ? Type.DOUBLE : Type.LONG;
    }
    return longest > KEYWORD_CHARS || words >= KEYWORD_WORDS * values ? Type.TEXT : Type.KEYWORD;
  }

  /** The decimal marks that only some of the values can have. */
  Set<Decimal> decimals() {
    return decimalEvidence.keySet();
  }

  /**
   * The column's decimal mark, or null if nothing shows it and nothing depends on it.
   *
   * @param elsewhere the marks that the table's columns of numbers show
   * @param semicolons whether the delimiter hints at a decimal comma
   */
  Decimal decimal(Set<Decimal> elsewhere, boolean semicolons) {
    if (decimals().size() > 1) {
      throw ambiguous(
          "mixes decimal marks: " + String.join(" and ", decimalEvidence.values()),
          "--decimal point or --decimal comma");
    }
    Set<Decimal> shown = decimals().isEmpty() ? elsewhere : decimals();
    if (shown.size() == 1) {
      return shown.iterator().next();
    }
    if (!semicolons && !ambiguousComma) {
      return Decimal.POINT;
    }
    if (ambiguousNumber != null) {
      throw ambiguous(
          "has " + ambiguousNumber + ", which may be a fraction or a number of thousands",
          "--decimal point or --decimal comma");
    }
    return null;
  }

  /** The orders that fit most of the column's dates, and agree on all of them. */
  Set<DateOrder> dateOrders() {
    long most = datesByOrder.values().stream().max(Long::compare).orElse(0L);
    Set<DateOrder> orders = EnumSet.allOf(DateOrder.class);
    orders.removeIf(order -> datesByOrder.getOrDefault(order, 0L) < most);
    for (Map.Entry<Set<DateOrder>, String> differing : datesThatDiffer.entrySet()) {
      if (orders.containsAll(differing.getKey())) {
        throw ambiguous(
            "has " + differing.getValue() + ", and no date shows the order of day, month and year",
            "--date-order dmy, mdy or ymd");
      }
    }
    return orders;
  }

  private void addVector(Object value, long line) {
    if (++vectors <= VECTORS_MEASURED || lengths.isEmpty()) {
      try {
        lengths.merge(Vectors.read(value, true).length, 1L, Long::sum);
      } catch (BadRowException e) {
        vectorProblem =
            vectorProblem == null ? "line " + line + ": " + e.getMessage() : vectorProblem;
      }
    }
  }

  private void addScalar(Object value, long line) {
    switch (value) {
      case Number number -> {
        count(Type.DOUBLE);
        fractions |= number instanceof Double;
      }
      case Boolean _ -> count(Type.BOOLEAN);
      case Instant _ -> count(Type.DATE);
      case byte[] _ -> count(Type.BINARY);
      case Map<?, ?> _ -> count(Type.OBJECT);
      case String text -> addText(text, line);
      case null, default -> count(Type.OTHER);
    }
  }

  private void addText(String text, long line) {
    longest = Math.max(longest, text.length());
    words += 1 + text.chars().filter(c -> c == ' ').count();
    Numeral numeral = Numeral.of(text);
    if (numeral != null) {
      addNumeral(numeral, text, line);
    } else if (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")) {
      count(cellsAreText ? Type.BOOLEAN : Type.KEYWORD);
    } else {
      addDate(text, line);
    }
  }

  private void addNumeral(Numeral numeral, String text, long line) {
    numerals++;
    codes |= isCode(text);
    if (!numeral.currency().isEmpty()) {
      currencies.add(numeral.currency());
    }
    if (numeral.isAmbiguous()) {
      ambiguousNumber = ambiguousNumber == null ? example(text, line) : ambiguousNumber;
      ambiguousComma |= text.contains(",");
    } else if (numeral.withPoint() == null || numeral.withComma() == null) {
      decimalEvidence.computeIfAbsent(
          numeral.withPoint() == null ? Decimal.COMMA : Decimal.POINT, _ -> example(text, line));
    }
    BigDecimal value = numeral.value(null);
    fractions |= value == null || value.scale() != 0;
  }

  private void addDate(String text, long line) {
    Map<DateOrder, Instant> readings = Dates.readings(text, ZoneOffset.UTC);
    if (Dates.isDotted(text)) {
      readings.keySet().retainAll(Set.of(DateOrder.DMY));
    }
    if (!readings.isEmpty()) {
      count(Type.DATE);
    }
    readings.forEach(
        (order, instant) -> {
          datesByOrder.merge(order, 1L, Long::sum);
          readings.forEach(
              (other, otherInstant) -> {
                if (!instant.equals(otherInstant)) {
                  datesThatDiffer.computeIfAbsent(
                      EnumSet.of(order, other), _ -> example(text, line));
                }
              });
        });
  }

  private static boolean isNumbers(Object value) {
    return value instanceof float[]
        || value instanceof double[]
        || (value instanceof List<?> list
            && !list.isEmpty()
            && (list.getFirst() instanceof Number || isNumbers(list.getFirst())));
  }

  private void count(Type type) {
    counts.merge(type, 1L, Long::sum);
  }

  private boolean isMost(long count) {
    return count > 0 && count >= MOST * values;
  }

  private static String example(String text, long line) {
    return quote(text) + " on line " + line;
  }

  private IllegalArgumentException ambiguous(String finding, String options) {
    return new IllegalArgumentException(
        "column [%s] %s; give %s, or --type '%s=keyword'"
            .formatted(column, finding, options, column));
  }
}
