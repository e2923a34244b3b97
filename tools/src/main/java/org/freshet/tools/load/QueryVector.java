package org.freshet.tools.load;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.freshet.tools.table.Table;

/** Reads what a user gives as {@code --vector}. */
public final class QueryVector {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final Pattern TERMS = Pattern.compile("\\s*[\\[{]\\s*\"");
  private static final Pattern FILE = Pattern.compile("(?s)[^\\[({].*\\.\\p{Alpha}\\w*");

  private QueryVector() {}

  /**
   * Takes numbers as programs print them, a sparse vector's terms in JSON, or the name of a file
   * with one vector.
   *
   * @return a {@code float[]}, or JSON for terms
   */
  public static Object read(String text) throws IOException {
    if (FILE.matcher(text).matches()) {
      return inFile(Path.of(text));
    }
    try {
      return TERMS.matcher(text).lookingAt() ? JSON.readTree(text) : numbers(text);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("--vector is not JSON: " + e.getOriginalMessage(), e);
    } catch (BadRowException e) {
      throw new IllegalArgumentException("cannot read --vector: " + e.getMessage(), e);
    }
  }

  private static float[] numbers(String text) throws BadRowException {
    float[] vector = Vectors.read(text, false);
    if (vector.length == 0) {
      throw new BadRowException("it holds no numbers");
    }
    return vector;
  }

  private static float[] inFile(Path file) throws IOException {
    QueryFile queries = QueryFile.read(Table.of(file, Table.Dialect.DETECTED), null, 1);
    if (queries.vectors().isEmpty() || queries.hasMore()) {
      throw new IllegalArgumentException(
          "--vector takes a file with one vector, but %s has %s"
              .formatted(file, queries.vectors().isEmpty() ? "none" : "more"));
    }
    return queries.vectors().getFirst();
  }
}
