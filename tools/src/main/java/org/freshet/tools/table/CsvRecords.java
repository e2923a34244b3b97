package org.freshet.tools.table;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Splits delimited text into records. The parser gets one record at a time, so that a stray quote
 * costs its own line and not the rest of the file.
 */
final class CsvRecords {
  /** How far a quoted field may run over line ends before its quote counts as never closed. */
  private static final int MAX_QUOTED_CHARS = 1 << 20;

  private static final Pattern VECTOR = Pattern.compile("\\[\\s*[-+]?\\.?\\d.*]");
  private static final Pattern ID = Pattern.compile("\\d+");

  private final Lines lines;
  private final char delimiter;
  private final Quoting quoting;
  private final CsvReader.CsvReaderBuilder parser;
  private Cells ahead;

  /**
   * A record as it was written.
   *
   * @param cells without surrounding space; none if its quotes or escapes are wrong
   */
  record Cells(long line, String text, List<String> cells) {
    /** Whether it has at least so many cells, and none that is filled beyond the most. */
    boolean fits(int least, int most) {
      return cells.size() >= least && cells.stream().skip(most).allMatch(String::isEmpty);
    }

    int filled() {
      return (int) cells.stream().filter(cell -> !cell.isEmpty()).count();
    }
  }

  CsvRecords(Lines lines, char delimiter, Quoting quoting) {
    this.quoting = quoting;
    this.lines = lines;
    this.delimiter = delimiter;
    parser =
        CsvReader.builder()
            .fieldSeparator(delimiter)
            .trimWhitespacesAroundQuotes(true)
            .allowUnclosedQuote(false)
            .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE);
  }

  /** The next record that is not empty, or null. */
  Cells next() throws IOException {
    if (ahead != null) {
      Cells record = ahead;
      ahead = null;
      return record;
    }
    for (String line = lines.next(); line != null; line = lines.next()) {
      if (!line.isBlank() && !(delimiter == '\t' && Quoting.isEnd(line))) {
        Cells record = startingWith(line);
        if (record.cells().isEmpty() || !record.cells().stream().allMatch(String::isEmpty)) {
          return record;
        }
      }
    }
    return null;
  }

  /** Whether no record is left. */
  boolean atEnd() throws IOException {
    ahead = next();
    return ahead == null;
  }

  /** The cells of a line in which a quote is only a character. */
  static List<String> split(String line, char delimiter) {
    return strip(List.of(line.split(Pattern.quote(String.valueOf(delimiter)), -1)));
  }

  private Cells startingWith(String line) throws IOException {
    long number = lines.number();
    if (quoting != Quoting.QUOTES) {
      List<String> cells = split(line, delimiter);
      return new Cells(number, line, quoting == Quoting.NONE ? cells : Quoting.unescape(cells));
    }
    List<String> cells = parse(line);
    if (!cells.isEmpty()) {
      return new Cells(number, line, cells);
    }
    List<String> more = new ArrayList<>();
    StringBuilder text = new StringBuilder(line);
    for (boolean open = hasOddQuotes(line); open && text.length() < MAX_QUOTED_CHARS; ) {
      String next = lines.next();
      if (next == null) {
        break;
      }
      more.add(next);
      text.append('\n').append(next);
      open = !hasOddQuotes(next);
    }
    cells = more.isEmpty() ? cells : parse(text.toString());
    if (!cells.isEmpty() && !areRows(line, more.getLast(), cells.size())) {
      return new Cells(number, text.toString(), cells);
    }
    lines.putBack(more);
    // Many programs write tabs without any quoting, so that a quote is only a character.
    return new Cells(number, line, delimiter == '\t' ? split(line, delimiter) : List.of());
  }

  /**
   * Whether the lines that open and close a quote are each a whole row, whose stray quotes only
   * seem to pair up. Prose has commas but no tabs, so between commas it takes a vector to show
   * that.
   */
  private boolean areRows(String first, String last, int width) {
    List<String> quoted = split(first.substring(first.lastIndexOf('"')), delimiter);
    List<String> opening = split(first, delimiter);
    List<String> closing = split(last, delimiter);
    return width > 1
        && opening.size() == width
        && closing.size() == width
        && (delimiter == '\t' ? !areHalves(opening, closing) : hasVector(quoted));
  }

  /** Whether only the first line starts with a number, and only the last has a vector. */
  private static boolean areHalves(List<String> first, List<String> last) {
    return ID.matcher(first.getFirst()).matches()
        && !ID.matcher(last.getFirst()).matches()
        && hasVector(last)
        && !hasVector(first);
  }

  private static boolean hasVector(List<String> cells) {
    return cells.stream().anyMatch(VECTOR.asMatchPredicate());
  }

  private List<String> parse(String text) {
    try {
      List<CsvRecord> records = parser.ofCsvRecord(text).stream().toList();
      return records.size() == 1 ? strip(records.getFirst().getFields()) : List.of();
    } catch (CsvParseException _) {
      return List.of();
    }
  }

  private static List<String> strip(List<String> cells) {
    return cells.stream().map(String::strip).toList();
  }

  private static boolean hasOddQuotes(String line) {
    return line.chars().filter(c -> c == '"').count() % 2 == 1;
  }
}
