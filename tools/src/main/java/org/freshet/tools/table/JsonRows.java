package org.freshet.tools.table;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The rows of a JSON Lines file, where a broken line is one bad row; or of one JSON array or a run
 * of indented objects, where nothing after a syntax error can be trusted.
 */
final class JsonRows implements Rows {
  private static final int PEEK_CHARS = 4096;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          // Python writes NaN.
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .build();

  private final Path file;
  private final Lines lines;

  /** The parser of a file that is not read by lines, or null. */
  private JsonParser whole;

  private boolean inArray;
  private boolean numbered;
  private long count;
  private final Deque<Row> ahead = new ArrayDeque<>();

  private JsonRows(Path file, Lines lines) {
    this.file = file;
    this.lines = lines;
  }

  /**
   * Opens a file.
   *
   * @param document whether its name says that it is one document, and not a row a line
   */
  static Rows open(Path file, Charset encoding, boolean document) throws IOException {
    JsonRows rows = new JsonRows(file, new Lines(file, encoding));
    try {
      rows.chooseParser();
      if (rows.inArray) {
        rows.whole.nextToken();
        return rows;
      }
      Optional<JsonFrame> frame = rows.onlyObject().flatMap(only -> JsonFrame.of(only, document));
      if (frame.isEmpty()) {
        return rows;
      }
      rows.close();
      String note = "The file is one JSON object; " + frame.get().note() + ".";
      return new ListedRows(frame.get().rows(), List.of(note));
    } catch (IOException e) {
      rows.close();
      throw e;
    }
  }

  @Override
  public Row next() throws IOException {
    return ahead.isEmpty() ? read() : ahead.remove();
  }

  @Override
  public boolean isNumbered() {
    return numbered;
  }

  @Override
  public double progress() throws IOException {
    return lines.progress();
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  /** The first two tokens tell an array of rows, and an indented object, from a row a line. */
  private void chooseParser() throws IOException {
    boolean indented;
    try (JsonParser start = JSON.createParser(lines.peek(PEEK_CHARS))) {
      JsonToken first = start.nextToken();
      int line = start.currentTokenLocation().getLineNr();
      JsonToken second = start.nextToken();
      inArray = first == JsonToken.START_ARRAY && second.isStructStart();
      indented = first == JsonToken.START_OBJECT && start.currentTokenLocation().getLineNr() > line;
    } catch (JsonProcessingException _) {
      // Read by lines, the file has that line rejected with the reason.
      return;
    }
    whole = inArray || indented ? JSON.createParser(lines.text()) : null;
  }

  /** The members of the first row, if there is no other. */
  private Optional<Map<String, Object>> onlyObject() throws IOException {
    Row first = read();
    Row second = first == null ? null : read();
    Stream.of(first, second).filter(Objects::nonNull).forEach(ahead::add);
    return ahead.size() == 1 && first.problem() == null && !numbered
        ? Optional.of(first.values())
        : Optional.empty();
  }

  private Row read() throws IOException {
    return whole == null ? nextLine() : nextValue();
  }

  private Row nextLine() throws IOException {
    for (String line = lines.next(); line != null; line = lines.next()) {
      try (JsonParser parser = JSON.createParser(line)) {
        if (parser.nextToken() != null) {
          Object value = JsonValues.read(parser);
          if (parser.nextToken() == null) {
            return row(lines.number(), value, line);
          }
          return unreadable(lines.number(), line, "holds more than one JSON value");
        }
      } catch (JsonProcessingException e) {
        return unreadable(lines.number(), line, "is not JSON: " + e.getOriginalMessage());
      }
    }
    return null;
  }

  private Row nextValue() throws IOException {
    lines.startRow();
    try {
      JsonToken token = whole.nextToken();
      if (token == JsonToken.END_ARRAY && inArray) {
        inArray = false;
        if (whole.nextToken() != null) {
          throw new IOException(
              file + ": line " + whole.currentLocation().getLineNr() + " follows the array's end");
        }
        return null;
      }
      if (token == null) {
        return null;
      }
      long line = whole.currentTokenLocation().getLineNr();
      Object value = JsonValues.read(whole);
      return row(line, value, String.valueOf(value));
    } catch (JsonProcessingException e) {
      throw new IOException(
          "%s: line %d is not JSON: %s"
              .formatted(file, whole.currentLocation().getLineNr(), e.getOriginalMessage()),
          e);
    }
  }

  private Row row(long line, Object value, String text) throws IOException {
    String problem = lines.decodingProblem(line, text);
    if (problem != null) {
      return unreadable(line, text, problem);
    }
    return switch (value) {
      case Map<?, ?> members -> counted(new Row(line, JsonValues.byName(members)));
      case double[] vector -> vector(line, vector);
      case List<?> items when !items.isEmpty() && items.getFirst() instanceof Number ->
          vector(line, items);
      case null, default -> unreadable(line, text, "is neither an object nor an array of numbers");
    };
  }

  private Row vector(long line, Object vector) {
    numbered = true;
    return counted(new Row(line, Map.of(Table.POSITION, count, Table.VECTOR, vector)));
  }

  private Row unreadable(long line, String text, String problem) {
    return counted(Row.unreadable(line, text, "the row " + problem));
  }

  private Row counted(Row row) {
    count++;
    return row;
  }
}
