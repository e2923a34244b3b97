package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.tools.table.CsvRecords.Cells;

/**
 * The delimiter and the header of a delimited file, as its first records show them. DuckDB's
 * sniffer is no substitute: it fails on mixed line ends, and takes a line of spaces for the
 * delimiter.
 *
 * @param first the header, or the first row of a file without one
 * @param skipped how many records stand above it
 * @param fitting how many of the sampled records are as wide as it is
 */
record CsvLayout(char delimiter, Quoting quoting, Cells first, int skipped, int fitting) {
  /** The rarer first, which wins a tie: commas also occur in numbers, vectors and prose. */
  private static final List<Character> DELIMITERS = List.of('\t', ';', '|', ',');

  private static final int SAMPLE_RECORDS = 100;
  private static final int SAMPLE_CHARS = 1 << 20;
  private static final Pattern EXCEL_HINT = Pattern.compile("(?i)\"?sep=(.)\"? *");
  private static final String NUMBER = "[-+]?(\\d+[.,]?\\d*|\\.\\d+)([eE][-+]?\\d+)?";
  private static final Pattern NUMBERS = Pattern.compile(NUMBER + "(?: +" + NUMBER + ")*+");

  /** A fraction, a date with its day, or the start of a vector: values, and never names. */
  private static final Pattern VALUE =
      Pattern.compile(
          "(?s)[-+]?\\d*[.,]\\d+([eE][-+]?\\d+)?]?|\\d{4}-\\d\\d-\\d\\d.*|[\\[{]\\s*[-+]?\\.?\\d.*");

  static CsvLayout of(Path file, Table.Dialect dialect) throws IOException {
    List<CsvLayout> layouts = new ArrayList<>();
    for (char delimiter : delimiters(file, dialect)) {
      List<Cells> sample = sample(file, dialect, delimiter);
      if (!sample.isEmpty()) {
        layouts.add(of(delimiter, sample, dialect));
      }
    }
    if (layouts.isEmpty()) {
      throw new IOException(file + " has no rows");
    }
    if (dialect.columns() != null) {
      return named(file, layouts, dialect.columns().size());
    }
    CsvLayout best =
        Collections.max(
            layouts,
            Comparator.comparing(CsvLayout::isPlausible)
                .thenComparing(layout -> layout.first().cells().size() > 1)
                .thenComparingInt(CsvLayout::fitting));
    if (dialect.headerLine() == null && !best.isBare() && best.headerHoldsValues()) {
      throw new IOException(
          ("%s: line %d should name the columns but holds values. If there is no header, name them,"
                  + " as in --columns id,title,vector; or give --header-line and --delimiter."
                  + " A vector with commas needs quotes around it")
              .formatted(file, best.first().line()));
    }
    return best;
  }

  /** Whether there is no header and each row is a vector, as NumPy's savetxt writes it. */
  boolean isBare() {
    List<String> cells = first.cells();
    // pandas names the columns 0, 1, 2 and so on.
    boolean counted =
        IntStream.range(0, cells.size()).allMatch(i -> cells.get(i).equals(Integer.toString(i)))
            || IntStream.range(0, cells.size())
                .allMatch(i -> cells.get(i).equals(Integer.toString(i + 1)));
    return skipped == 0 && !counted && cells.stream().allMatch(NUMBERS.asMatchPredicate());
  }

  /** The layout that has as many columns as the user names. */
  private static CsvLayout named(Path file, List<CsvLayout> layouts, int width) throws IOException {
    CsvLayout best = Collections.max(layouts, Comparator.comparingInt(CsvLayout::fitting));
    if (best.fitting() == 0) {
      throw new IOException(
          "--columns names %d columns, but no row of %s has as many cells".formatted(width, file));
    }
    return best;
  }

  private static CsvLayout of(char delimiter, List<Cells> sample, Table.Dialect dialect) {
    Map<Integer, Long> widths =
        sample.stream()
            .collect(
                Collectors.groupingBy(
                    record -> record.cells().size(), TreeMap::new, Collectors.counting()));
    int width =
        Collections.max(
                widths.entrySet(),
                Map.Entry.<Integer, Long>comparingByValue().thenComparing(Map.Entry::getKey))
            .getKey();
    int header =
        dialect.headerLine() != null || dialect.lacksHeader() ? 0 : findHeader(sample, width);
    Cells first = sample.get(header);
    int wanted = dialect.columns() == null ? first.cells().size() : dialect.columns().size();
    Quoting quoting = dialect.quoting();
    if (quoting == null) {
      quoting =
          delimiter == '\t' && wanted > 1
              ? Quoting.ofTabs(sample.subList(header, sample.size()), !dialect.lacksHeader())
              : Quoting.QUOTES;
    }
    long fitting =
        dialect.columns() == null
            ? widths.get(wanted)
            : sample.stream().filter(record -> record.fits(wanted, wanted)).count();
    return new CsvLayout(delimiter, quoting, first, header, (int) fitting);
  }

  /** A spreadsheet pads its title to the table's width, so it is the filled cells that tell. */
  private static int findHeader(List<Cells> sample, int width) {
    BitSet used = new BitSet();
    for (Cells record : sample) {
      if (record.cells().size() == width) {
        IntStream.range(0, width).filter(i -> !record.cells().get(i).isEmpty()).forEach(used::set);
      }
    }
    for (int i = 0; i < sample.size(); i++) {
      List<String> cells = sample.get(i).cells();
      int filled = sample.get(i).filled();
      // pandas leaves its index column without a name.
      int named = filled + (cells.size() > 1 && cells.getFirst().isEmpty() && used.get(0) ? 1 : 0);
      if (2 * named > used.cardinality()
          && (cells.size() >= width || filled >= Math.min(3, used.cardinality()))) {
        return i;
      }
    }
    return 0;
  }

  /** Under the wrong delimiter, the header is a row of values or is not split at all. */
  private boolean isPlausible() {
    if (first.cells().isEmpty()) {
      return false;
    }
    if (isBare()) {
      return true;
    }
    boolean unsplit =
        first.cells().size() == 1
            ? first.text().chars().anyMatch(c -> DELIMITERS.contains((char) c))
            : first.cells().stream().anyMatch(CsvLayout::holdsSeveralDelimiters);
    return !unsplit && !headerHoldsValues();
  }

  private boolean headerHoldsValues() {
    return first.cells().stream().anyMatch(VALUE.asMatchPredicate());
  }

  private static boolean holdsSeveralDelimiters(String cell) {
    return cell.replace(", ", " ").chars().filter(c -> DELIMITERS.contains((char) c)).count() > 1;
  }

  private static List<Character> delimiters(Path file, Table.Dialect dialect) throws IOException {
    if (dialect.delimiter() != null) {
      return List.of(dialect.delimiter());
    }
    try (Lines lines = new Lines(file, dialect.encoding())) {
      Matcher hint = EXCEL_HINT.matcher(String.valueOf(lines.next()));
      return hint.matches() ? List.of(hint.group(1).charAt(0)) : DELIMITERS;
    }
  }

  private static List<Cells> sample(Path file, Table.Dialect dialect, char delimiter)
      throws IOException {
    List<Cells> sample = new ArrayList<>();
    try (Lines lines = new Lines(file, dialect.encoding())) {
      CsvRecords records =
          new CsvRecords(
              lines, delimiter, Objects.requireNonNullElse(dialect.quoting(), Quoting.QUOTES));
      long firstLine = dialect.headerLine() == null ? 1 : dialect.headerLine();
      for (int chars = 0; sample.size() < SAMPLE_RECORDS && chars < SAMPLE_CHARS; ) {
        Cells record = records.next();
        if (record == null) {
          break;
        }
        if (record.line() >= firstLine && !EXCEL_HINT.matcher(record.text()).matches()) {
          sample.add(record);
          chars += record.text().length();
        }
      }
    }
    return sample;
  }
}
