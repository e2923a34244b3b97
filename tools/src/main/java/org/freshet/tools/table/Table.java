package org.freshet.tools.table;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.lucene.util.IOSupplier;

/**
 * Rows that can be read more than once.
 *
 * @param name what messages call it
 * @param folder what the paths of images in it are relative to
 * @param rows starts a pass
 */
public record Table(String name, Path folder, IOSupplier<Rows> rows) {
  /** The column of a file that holds nothing but vectors. */
  public static final String VECTOR = "vector";

  /** The column beside it that holds each vector's position, from 0. */
  public static final String POSITION = "row";

  /** The column beside it in a file of word vectors. */
  public static final String WORD = "word";

  /** The column of a folder of images that holds each file's path. */
  public static final String IMAGE = "image";

  /** The same for a folder of videos. */
  public static final String VIDEO = "video";

  /** The column beside either that holds the subfolder of each file. */
  public static final String FOLDER = "folder";

  /** The column of a text file that is read by its lines. */
  public static final String LINE = "text of the line";

  /**
   * What the user says of a file's layout. Each part is null where it is to be detected.
   *
   * @param headerLine the line of the column names, from 1
   * @param columns the names of the columns of delimited text, which has no header unless {@code
   *     headerLine} gives one
   * @param array the one to read, in a file of several arrays
   */
  public record Dialect(
      Charset encoding,
      Character delimiter,
      Integer headerLine,
      List<String> columns,
      Quoting quoting,
      String array) {
    /** Detects everything. */
    public static final Dialect DETECTED = new Dialect(null, null, null);

    /** For text that names its columns. */
    public Dialect(Charset encoding, Character delimiter, Integer headerLine) {
      this(encoding, delimiter, headerLine, null, null, null);
    }

    /** The same, with the layout left to be detected. */
    Dialect withoutLayout() {
      return new Dialect(encoding, null, null);
    }

    /** Whether the user has said how delimited text is laid out. */
    boolean hasLayout() {
      return delimiter != null || headerLine != null || columns != null || quoting != null;
    }

    boolean lacksHeader() {
      return columns != null && headerLine == null;
    }
  }

  /** A folder, or a file in the format that its name gives. */
  public static Table of(Path path, Dialect dialect) throws IOException {
    return new Sources(List.of(path), dialect, Media.IMAGES).table();
  }

  /** A table that is already in memory. */
  public static Table of(String name, List<Map<String, Object>> rows) {
    return new Table(name, Path.of("").toAbsolutePath(), () -> new ListedRows(rows, List.of()));
  }

  /** A text file with a row for each line. The encoding is null unless the user names one. */
  public static Table ofLines(Path file, Charset encoding) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " is not a file");
    }
    Path folder = file.toAbsolutePath().normalize().getParent();
    return new Table(file.toString(), folder, () -> new LineRows(new Lines(file, encoding)));
  }

  /**
   * A file of word vectors, in text or in word2vec's binary form, whatever else it may look like.
   */
  public static Rows openWords(Path file) throws IOException {
    return Format.named(file).equals(Optional.of(Format.BINARY_WORDS))
        ? BinaryWordRows.open(file)
        : new WordRows(new Lines(file, StandardCharsets.UTF_8));
  }

  /** Starts a pass. */
  public Rows open() throws IOException {
    return rows.get();
  }
}
