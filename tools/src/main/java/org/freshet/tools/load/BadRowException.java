package org.freshet.tools.load;

import java.util.Arrays;

/** Why one row cannot be loaded. The others can. */
final class BadRowException extends Exception {
  private static final long serialVersionUID = 1;
  private static final int MAX_QUOTED_CHARS = 60;

  BadRowException(String reason) {
    super(reason, null, false, false);
  }

  /** A value in brackets, shortened if it is long. */
  static String quote(Object value) {
    String text =
        switch (value) {
          case byte[] bytes -> bytes.length + " bytes that are not UTF-8 text";
          case float[] numbers -> Arrays.toString(numbers);
          case double[] numbers -> Arrays.toString(numbers);
          case null, default -> String.valueOf(value);
        };
    return "["
        + (text.length() > MAX_QUOTED_CHARS ? text.substring(0, MAX_QUOTED_CHARS) + "..." : text)
        + "]";
  }
}
