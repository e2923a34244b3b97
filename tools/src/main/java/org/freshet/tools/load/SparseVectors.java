package org.freshet.tools.load;

import static org.freshet.tools.load.BadRowException.quote;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads terms and their weights from JSON, or from pgvector's {@code {1:0.5,3:2}/5}. */
final class SparseVectors {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Pattern PGVECTOR = Pattern.compile("\\{(|\\d+:[^{}]*)}/(\\d{1,10})");
  private static final Pattern ENTRY =
      Pattern.compile("\\s*(\\d{1,10}):\\s*([-+]?\\d+\\.?\\d*(?:[eE][-+]?\\d+)?)\\s*");

  private SparseVectors() {}

  static boolean isPgvector(String text) {
    return PGVECTOR.matcher(text).matches();
  }

  /** The value for a field, or null for a vector without terms. Positions become the terms. */
  static Object read(Object value) throws BadRowException {
    if (!(value instanceof String text)) {
      return value;
    }
    Matcher pgvector = PGVECTOR.matcher(text);
    if (pgvector.matches()) {
      return pgvector.group(1).isEmpty()
          ? null
          : entries(pgvector.group(1), Long.parseLong(pgvector.group(2)));
    }
    try {
      return JSON.readTree(text);
    } catch (JsonProcessingException _) {
      throw new BadRowException(
          quote(text) + " is neither JSON nor a sparse vector such as {1:0.5,3:2}/5");
    }
  }

  private static Map<String, Double> entries(String text, long dims) throws BadRowException {
    Map<String, Double> weights = new LinkedHashMap<>();
    for (String written : text.split(",", -1)) {
      Matcher entry = ENTRY.matcher(written);
      if (!entry.matches() || Long.parseLong(entry.group(1)) > dims) {
        throw new BadRowException(
            "%s is not a position up to %d and its weight".formatted(quote(written), dims));
      }
      if (weights.put(entry.group(1), Double.valueOf(entry.group(2))) != null) {
        throw new BadRowException("the sparse vector has position " + entry.group(1) + " twice");
      }
    }
    return weights;
  }
}
