package org.freshet.tools.load;

import static org.freshet.tools.load.BadRowException.quote;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.freshet.tools.load.Spelling.DateOrder;
import org.freshet.tools.load.Spelling.Decimal;

/** What the values of one column look like, and so what type and spelling it has. */
final class Profile {
  /** The share of values that gives a column its type. The others' rows are rejected. */
  static final double MOST = 0.75;

  /** An object with more members than this has data for their names. */
  private static final int MOST_MEMBERS = 200;

  private static final int IDS_COMPARED = 10_000;

  /** Postcodes, phone numbers and ids, which would not survive as numbers. */
  private static final Pattern CODE = Pattern.compile("0\\d[\\d ]*|\\+[\\d ]{7,}|\\d{19,}");

  private final String column;
  private final String object;
  private final boolean cellsAreText;
  private final boolean expectsVectors;
  private final Map<Type, Long> counts = new EnumMap<>(Type.class);
  private final VectorProfile vectors;
  private final TextProfile texts = new TextProfile();
  private final Map<Decimal, String> decimalEvidence = new EnumMap<>(Decimal.class);
  private final Map<DateOrder, Long> datesByOrder = new EnumMap<>(DateOrder.class);
  private final Map<Set<DateOrder>, String> datesThatDiffer = new LinkedHashMap<>();
  private final Set<String> currencies = new TreeSet<>();
  private String ambiguousNumber;
  private boolean ambiguousComma;
  private String absence;
  private long values;
  private long items;
  private long numerals;
  private int members;
  private boolean fractions;
  private boolean codes;
  private boolean severalInARow;

  /** The first values, for as long as the column may hold ids; otherwise null. */
  private Set<Object> ids;

  /**
   * An empty profile.
   *
   * @param object the column whose objects have this one as a member, or null
   * @param cellsAreText whether a string may be a number, because the format has none
   * @param expectsVectors whether any value is to be tried as a vector
   */
  Profile(String column, String object, boolean cellsAreText, boolean expectsVectors) {
    this.column = column;
    this.object = object;
    this.cellsAreText = cellsAreText;
    this.expectsVectors = expectsVectors;
    vectors = new VectorProfile(expectsVectors);
    ids = Guesses.isNameOfId(column) ? new HashSet<>() : null;
  }

  /** Notes a value, and returns its weight: about how many numbers or cells it stands for. */
  long add(Object cell, long line) {
    Object value = expectsVectors ? cell : Cells.decoded(cell);
    if (isAbsent(value)) {
      return 1;
    }
    values++;
    addId(value);
    vectors.add(value, line);
    boolean printed = value instanceof String && (vectors.areDense() || vectors.areSparse());
    if (expectsVectors || (printed && vectors.isSettled())) {
      return Math.max(1, vectors.dims());
    }
    severalInARow |= value instanceof List<?> list && list.size() > 1;
    long before = items;
    addItems(value, line);
    return printed ? Math.max(1, vectors.dims()) : items - before;
  }

  /** Notes one more member of its objects, and returns whether they are now too many for fields. */
  boolean addMember() {
    return ++members > MOST_MEMBERS;
  }

  String column() {
    return column;
  }

  /** The column whose objects have this one as a member, or null. */
  String object() {
    return object;
  }

  VectorProfile vectors() {
    return vectors;
  }

  TextProfile texts() {
    return texts;
  }

  boolean isEmpty() {
    return values == 0;
  }

  /** Whether a row has a list of its values. */
  boolean hasSeveralInARow() {
    return severalInARow;
  }

  /** Whether it has the name of an id, and another value in each of so many rows. */
  boolean isUniqueIn(long rows) {
    return ids != null && values == rows;
  }

  /** The first text that stood for no value, or null. */
  String absence() {
    return absence;
  }

  /** The signs beside its numbers. */
  Set<String> currencies() {
    return currencies;
  }

  /** Whether some of its values are digits that a number would not keep. */
  boolean holdsCodes() {
    return codes;
  }

  static boolean isCode(String text) {
    return CODE.matcher(text).matches();
  }

  /** The type of the column, if it is not to be a vector field. */
  Type type() {
    // Some short runs of bytes are text by chance.
    if (counts.getOrDefault(Type.BINARY, 0L) > (1 - MOST) * items) {
      return Type.BINARY;
    }
    for (Type type : List.of(Type.OBJECT, Type.BOOLEAN, Type.DATE)) {
      if (isMost(counts.getOrDefault(type, 0L))) {
        return type;
      }
    }
    long typed = counts.getOrDefault(Type.DOUBLE, 0L);
    if ((cellsAreText || typed > 0)
        && isMost(typed + numerals)
        && !codes
        && currencies.size() < 2) {
      return fractions ? Type.DOUBLE : Type.LONG;
    }
    boolean printedVectors = vectors.areDense() || vectors.areSparse();
    return texts.areWords() && !printedVectors ? Type.TEXT : Type.KEYWORD;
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

  private boolean isAbsent(Object value) {
    if (absence == null
        && value instanceof String text
        && !text.isBlank()
        && Column.meansNothing(text)) {
      absence = text;
    }
    return value == null || Column.isNothing(value);
  }

  private void addId(Object value) {
    boolean plain = value instanceof String || value instanceof Long;
    if (ids != null && (!plain || (values <= IDS_COMPARED && !ids.add(value)))) {
      ids = null;
    }
  }

  /** Every item of a list has a say in the type, or a later one might not survive it. */
  private void addItems(Object value, long line) {
    switch (value) {
      case float[] numbers -> addFractions(numbers.length);
      case double[] numbers -> addFractions(numbers.length);
      case List<?> list ->
          list.stream()
              .map(Cells::decoded)
              .filter(item -> !isAbsent(item))
              .forEach(item -> addItems(item, line));
      default -> addScalar(value, line);
    }
  }

  private void addFractions(long count) {
    items += count;
    counts.merge(Type.DOUBLE, count, Long::sum);
    fractions = true;
  }

  private void addScalar(Object value, long line) {
    items++;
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
    texts.add(text);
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

  private void count(Type type) {
    counts.merge(type, 1L, Long::sum);
  }

  private boolean isMost(long count) {
    return count > 0 && count >= MOST * items;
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
