package org.freshet.tools.load;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Looks into the values of a row. */
public final class Cells {
  private Cells() {}

  /** A value as the name of a class. It is empty for each way of saying that there is none. */
  public static String asLabel(Object value) {
    Object plain = decoded(value);
    String text = plain == null || Column.isNothing(plain) ? "" : plain.toString().strip();
    // That is how scikit-learn and Hugging Face mark a row without a label.
    return text.equals("-1") || text.equals("-1.0") ? "" : text;
  }

  /** The path of an object's member. The row itself has the path null. */
  static String path(String object, String member) {
    return object == null ? member : object + "." + member;
  }

  /** The value at a path, or null. Through several objects of a list, it is a list of theirs. */
  static Object at(Object value, String path) {
    if (value instanceof List<?> items) {
      List<Object> found =
          items.stream().map(item -> at(item, path)).filter(Objects::nonNull).toList();
      return found.isEmpty() ? null : found.size() == 1 ? found.getFirst() : found;
    }
    if (!(value instanceof Map<?, ?> members)) {
      return null;
    }
    Object found = members.get(path);
    for (int dot = path.indexOf('.'); found == null && dot >= 0; dot = path.indexOf('.', dot + 1)) {
      found = at(members.get(path.substring(0, dot)), path.substring(dot + 1));
    }
    return found;
  }

  /** The text in bytes that hold UTF-8, as old Parquet writers store strings; else the value. */
  static Object decoded(Object value) {
    if (!(value instanceof byte[] bytes)) {
      return value;
    }
    try {
      String text = StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return text.chars().allMatch(c -> c >= ' ' || Character.isWhitespace(c)) ? text : bytes;
    } catch (CharacterCodingException _) {
      return bytes;
    }
  }
}
