package org.freshet.tools.load;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Whether the values of one column are vectors, and of what kind. */
final class VectorProfile {
  /** This many values show the column's dimension; parsing more would slow the load. */
  private static final int MEASURED = 200;

  private final boolean expected;
  private final Map<Integer, Long> lengths = new TreeMap<>();
  private long values;
  private long dense;
  private long sparse;
  private String problem;
  private boolean fractions;
  private float largest;

  /** An empty profile. Where vectors are expected, any value is tried as one. */
  VectorProfile(boolean expected) {
    this.expected = expected;
  }

  void add(Object value, long line) {
    if (isSettled()) {
      return;
    }
    values++;
    if (isSparse(value)) {
      sparse++;
    } else if (expected || isNumbers(value) || isPrinted(value)) {
      dense++;
      try {
        measure(Vectors.read(value, true));
      } catch (BadRowException e) {
        problem = problem == null ? "line " + line + ": " + e.getMessage() : problem;
      }
    } else if (problem == null && values <= MEASURED && isQuotedNumbers(value)) {
      problem = "line " + line + ": the numbers are in quotes, so only --vector reads them";
    } else if (values <= MEASURED && value instanceof String text && PackedFloats.isBase64(text)) {
      try {
        measure(PackedFloats.read(text));
        dense++;
      } catch (BadRowException _) {
        // Hashes and long words look like base64 too.
      }
    }
  }

  /** Whether more values would change nothing. */
  boolean isSettled() {
    return values >= MEASURED && (sparse > 0 || !lengths.isEmpty());
  }

  /** The commonest length of the vectors, or 0. */
  int dims() {
    return lengths.isEmpty()
        ? 0
        : Collections.max(lengths.entrySet(), Map.Entry.comparingByValue()).getKey();
  }

  boolean areDense() {
    return dims() > 1 && dense >= Profile.MOST * values && lengths.get(dims()) > dense / 2;
  }

  boolean areSparse() {
    return sparse > 0 && sparse >= Profile.MOST * values;
  }

  boolean haveFractions() {
    return fractions;
  }

  /** The greatest magnitude of any of their numbers. */
  float largest() {
    return largest;
  }

  /** Why the first value that looked like a vector was none, or null. */
  String problem() {
    return problem;
  }

  private void measure(float[] vector) {
    lengths.merge(vector.length, 1L, Long::sum);
    for (float number : vector) {
      fractions |= number != Math.rint(number);
      largest = Math.max(largest, Math.abs(number));
    }
  }

  private boolean isSparse(Object value) {
    return value instanceof String text
        ? SparseVectors.isPgvector(text) || (expected && text.startsWith("{\""))
        : expected && value instanceof Map<?, ?>;
  }

  private static boolean isPrinted(Object value) {
    return value instanceof String text && Vectors.isPrinted(text) && Numeral.of(text) == null;
  }

  private static boolean isQuotedNumbers(Object value) {
    return value instanceof List<?> items
        && items.size() > 1
        && items.stream().allMatch(item -> item instanceof String text && Numeral.of(text) != null);
  }

  private static boolean isNumbers(Object value) {
    return value instanceof float[]
        || value instanceof double[]
        || (value instanceof List<?> items
            && items.stream()
                .filter(Objects::nonNull)
                .limit(1)
                .anyMatch(first -> first instanceof Number || isNumbers(first)));
  }
}
