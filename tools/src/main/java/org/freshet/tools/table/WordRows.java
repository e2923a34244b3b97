package org.freshet.tools.table;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.math.NumberUtils;

/**
 * Word vectors as GloVe, word2vec and fastText write them: a word and its numbers on each line,
 * perhaps below a line that counts the words and the dimensions. Nothing is quoted.
 */
final class WordRows implements Rows {
  static final Pattern COUNTS = Pattern.compile("(\\d{1,9}) (\\d{1,5})");
  static final List<String> COLUMNS = List.of(Table.WORD, Table.VECTOR);
  static final String NOTE =
      "Each row is read as a word and its vector. To keep the words as ids, give --id word.";

  /** What a line of a table of numbers starts with, also where commas precede the first space. */
  private static final Pattern NO_WORD =
      Pattern.compile("(.*[,;|])?[-+]?(\\d+[.,]?\\d*|\\.\\d+)([eE][-+]?\\d+)?,?");

  private static final Pattern FRACTION = Pattern.compile("-?\\d+\\.\\d+([eE][-+]?\\d+)?");
  private static final int SAMPLE_ROWS = 20;

  private final Lines lines;
  private int dims;

  private boolean counted;

  WordRows(Lines lines) {
    this.lines = lines;
  }

  /** Whether the start of a text file is of this form, and cannot be a header or bare numbers. */
  static boolean fit(Path file, Charset encoding) throws IOException {
    try (WordRows rows = new WordRows(new Lines(file, encoding))) {
      String line = rows.nextLine();
      Row first = line == null ? null : rows.parse(line);
      if (first == null || first.problem() != null || rows.dims < 2) {
        return false;
      } else if (rows.counted) {
        return true;
      }
      // pandas names the columns of a matrix 0, 1, 2 and so on.
      boolean fractions =
          line.substring(((String) first.values().get(Table.WORD)).length()).contains(".");
      int lead = 0;
      for (int i = 0; i < SAMPLE_ROWS && line != null; i++) {
        Object word = rows.parse(line).values().get(Table.WORD);
        lead += word instanceof String text && !NO_WORD.matcher(text).matches() ? 1 : -1;
        line = rows.nextLine();
      }
      return fractions && lead >= 0;
    }
  }

  @Override
  public Row next() throws IOException {
    String line = nextLine();
    return line == null ? null : parse(line);
  }

  private String nextLine() throws IOException {
    for (String line = lines.next(); line != null; line = lines.next()) {
      line = StringUtils.strip(line, " \t");
      Matcher counts = COUNTS.matcher(line);
      if (dims == 0 && counts.matches()) {
        counted = true;
        dims = Integer.parseInt(counts.group(2));
      } else if (!line.isEmpty()) {
        return line;
      }
    }
    return null;
  }

  /** The numbers are counted from the end, because some of GloVe's words hold spaces. */
  private Row parse(String line) throws IOException {
    String problem = lines.decodingProblem(lines.number(), line);
    String[] parts = StringUtils.split(line, " \t");
    dims = dims == 0 ? parts.length - 1 : dims;
    int first = parts.length - dims;
    // A further fraction is no part of a word, but shows that the row is too long.
    boolean fits =
        dims > 0 && (first == 1 || (first > 1 && !FRACTION.matcher(parts[first - 1]).matches()));
    float[] vector = fits ? numbers(parts, first) : null;
    if (problem != null || vector == null) {
      return Row.unreadable(
          lines.number(),
          line,
          "the row "
              + Objects.requireNonNullElse(problem, "must be a word and " + dims + " numbers"));
    }
    String word = String.join(" ", Arrays.copyOf(parts, first));
    return new Row(lines.number(), Map.of(Table.WORD, word, Table.VECTOR, vector));
  }

  /** Null unless all the parts from the first on are finite numbers. */
  private static float[] numbers(String[] parts, int first) {
    float[] vector = new float[parts.length - first];
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = NumberUtils.toFloat(parts[first + dim], Float.NaN);
      if (!Float.isFinite(vector[dim])) {
        return null;
      }
    }
    return vector;
  }

  @Override
  public double progress() throws IOException {
    return lines.progress();
  }

  @Override
  public List<String> columns() {
    return COLUMNS;
  }

  @Override
  public List<String> notes() {
    return List.of(NOTE);
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }
}
