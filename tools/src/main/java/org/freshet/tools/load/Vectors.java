package org.freshet.tools.load;

import static org.freshet.tools.load.BadRowException.quote;

import com.fasterxml.jackson.core.io.NumberInput;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.util.ArrayUtil;

/**
 * Reads a vector from a list of numbers, from their bytes, or from the ways in which programs print
 * one.
 */
final class Vectors {
  private static final Pattern START =
      Pattern.compile(
          "\\s*(?:(?:np\\.)?array\\(|tensor\\()?[\\[({]+\\s*(?:np\\.\\w+\\()?[-+\u2212]?\\.?\\d");
  private static final Pattern CALL =
      Pattern.compile("(?s)(?:(?:np\\.)?array|tensor)\\((\\[.*])[^\\]]*\\)");
  private static final Pattern NUMPY_SCALAR = Pattern.compile("np\\.\\w+\\(([^)]*)\\)");
  private static final Pattern TIGHT_COMMA = Pattern.compile("\\d,\\d");
  private static final Pattern SPACE_BETWEEN = Pattern.compile("\\d\\s+[-+]?\\d");
  private static final Pattern SPACED_COMMA = Pattern.compile(",\\s");

  /** A comma that cannot be one that groups thousands. */
  private static final Pattern DECIMAL_COMMA =
      Pattern.compile("(?<!\\d)0,\\d|,(\\d{1,2}|\\d{4,})(?!\\d)");

  private Vectors() {}

  /** Whether a text starts as a printed vector does. */
  static boolean isPrinted(String text) {
    return START.matcher(text).lookingAt();
  }

  /**
   * The vector in a cell.
   *
   * @param decimalComma whether the table is known to write 1.234 as 1,234
   */
  static float[] read(Object value, boolean decimalComma) throws BadRowException {
    float[] vector =
        switch (value) {
          case float[] floats -> floats;
          case double[] doubles -> narrow(doubles, doubles.length);
          case List<?> items -> ofItems(items, decimalComma);
          case byte[] bytes ->
              Cells.decoded(bytes) instanceof String text && isPrinted(text)
                  ? read(text, decimalComma)
                  : PackedFloats.read(bytes);
          case String text when PackedFloats.isBase64(text) && Numeral.of(text) == null ->
              PackedFloats.read(text);
          case String text when SparseVectors.isPgvector(text) ->
              throw new BadRowException(quote(text) + " is a sparse vector, among dense ones");
          case String text -> ofText(unwrap(text.strip()), decimalComma);
          default -> throw new BadRowException(quote(value) + " is not a vector");
        };
    for (int dim = 0; dim < vector.length; dim++) {
      if (!Float.isFinite(vector[dim])) {
        throw new BadRowException("number " + (dim + 1) + " of the vector is not a finite float");
      }
    }
    return vector;
  }

  private static float[] ofItems(List<?> items, boolean decimalComma) throws BadRowException {
    // A batch of one.
    if (items.size() == 1 && isList(items.getFirst())) {
      return read(items.getFirst(), decimalComma);
    }
    float[] vector = new float[items.size()];
    boolean commasChecked = decimalComma;
    for (int dim = 0; dim < vector.length; dim++) {
      switch (items.get(dim)) {
        case Number number -> vector[dim] = number.floatValue();
        case String text -> {
          if (!commasChecked && text.indexOf(',') >= 0) {
            requireDecimalCommas(String.join(" ", items.stream().map(String::valueOf).toList()));
            commasChecked = true;
          }
          char[] characters = text.replace(',', '.').toCharArray();
          vector[dim] = (float) number(characters, 0, characters.length, dim);
        }
        case null -> throw new BadRowException("number " + (dim + 1) + " of the vector is missing");
        case Object item ->
            throw new BadRowException(
                isList(item)
                    ? "the cell holds several vectors; give each a row, or an object of its own"
                    : "number " + (dim + 1) + " of the vector is " + quote(item));
      }
    }
    return vector;
  }

  private static boolean isList(Object value) {
    return value instanceof float[] || value instanceof double[] || value instanceof List<?>;
  }

  private static String unwrap(String printed) throws BadRowException {
    String text = printed;
    if (text.endsWith(")")) {
      Matcher call = CALL.matcher(text);
      text = call.matches() ? call.group(1) : text;
    }
    if (text.contains("np.")) {
      text = NUMPY_SCALAR.matcher(text).replaceAll("$1");
    }
    while (!text.isEmpty() && "[({".indexOf(text.charAt(0)) >= 0) {
      if (text.charAt(text.length() - 1) != "])}".charAt("[({".indexOf(text.charAt(0)))) {
        throw new BadRowException("the vector has no closing bracket; was its cell cut short?");
      }
      text = text.substring(1, text.length() - 1).strip();
    }
    return text;
  }

  private static float[] ofText(String written, boolean decimalComma) throws BadRowException {
    String text = written;
    char separator = text.indexOf(';') >= 0 ? ';' : ',';
    if (text.indexOf('.') < 0 && TIGHT_COMMA.matcher(text).find()) {
      if (separator == ';' || SPACE_BETWEEN.matcher(text).find()) {
        if (!decimalComma) {
          requireDecimalCommas(text);
        }
        text = text.replace(',', '.');
      } else if (SPACED_COMMA.matcher(text).find()) {
        throw new BadRowException("the vector's commas may stand within numbers or between them");
      }
    }
    char[] characters = text.toCharArray();
    double[] numbers = new double[characters.length / 8 + 1];
    int count = 0;
    for (int at = 0; at < characters.length; ) {
      int start = at;
      while (at < characters.length && characters[at] > ' ' && characters[at] != separator) {
        at++;
      }
      numbers = ArrayUtil.grow(numbers, count + 1);
      numbers[count] = number(characters, start, at - start, count);
      count++;
      at = skipSpace(characters, at);
      if (at < characters.length && characters[at] == separator) {
        at = skipSpace(characters, at + 1);
      }
    }
    return narrow(numbers, count);
  }

  private static double number(char[] characters, int start, int length, int dim)
      throws BadRowException {
    // Java's parsers would also take 1f, 0x1p3 and NaN.
    if (length > 0
        && characters[start + length - 1] <= '9'
        && (length < 2 || characters[start + 1] != 'x')) {
      try {
        return NumberInput.parseDouble(characters, start, length, true);
      } catch (NumberFormatException _) {
        // It may yet be a number as people write one.
      }
    }
    String text = new String(characters, start, length);
    Numeral numeral = Numeral.of(text);
    if (numeral != null
        && numeral.currency().isEmpty()
        && numeral.withPoint() != null
        && !text.contains(",")) {
      return numeral.withPoint().doubleValue();
    }
    throw new BadRowException(
        text.equals("...")
            ? "the vector was printed with ... in place of most of its numbers; save it with tolist()"
            : "number " + (dim + 1) + " of the vector is " + quote(text));
  }

  private static void requireDecimalCommas(String numbers) throws BadRowException {
    if (!DECIMAL_COMMA.matcher(numbers).find()) {
      throw new BadRowException(
          "the vector's commas may group thousands; if they are decimal, give --decimal comma");
    }
  }

  private static int skipSpace(char[] characters, int from) {
    int at = from;
    while (at < characters.length && characters[at] <= ' ') {
      at++;
    }
    return at;
  }

  private static float[] narrow(double[] numbers, int count) {
    float[] vector = new float[count];
    for (int dim = 0; dim < count; dim++) {
      vector[dim] = (float) numbers[dim];
    }
    return vector;
  }
}
