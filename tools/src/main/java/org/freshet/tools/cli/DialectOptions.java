package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.freshet.tools.table.Quoting;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Option;

/** The options that say how a file is laid out. */
final class DialectOptions {
  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description =
          "That of a file without a byte-order mark, such as windows-1252 (default: UTF-8).")
  Charset encoding;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description = "What separates cells; tab for a tab (default: detected).")
  String delimiter;

  @Option(
      names = "--header-line",
      paramLabel = "N",
      description = "The line that names the columns (default: detected).")
  Integer headerLine;

  @Option(
      names = "--columns",
      split = ",",
      paramLabel = "NAME",
      description = "The names of the columns, in a file without a header.")
  List<String> names;

  @Option(
      names = "--quoting",
      paramLabel = "STYLE",
      description = "quotes, none, or backslash as PostgreSQL's COPY writes (default: detected).")
  Quoting quoting;

  @Option(
      names = "--array",
      paramLabel = "NAME",
      description = "The array to read in an HDF5 or .npz file (default: the longest matrix).")
  String array;

  Table table(Path path) throws IOException {
    return Table.of(path, dialect());
  }

  Table.Dialect dialect() {
    // With the names given, 0 is a natural way to say that there is no header.
    Integer header = names != null && Objects.equals(headerLine, 0) ? null : headerLine;
    if (header != null && header < 1) {
      throw new IllegalArgumentException(
          "--header-line must be at least 1 but was %d; without a header, give --columns"
              .formatted(header));
    }
    return new Table.Dialect(encoding, delimiter(), header, names(), quoting, array);
  }

  /** The same, but a {@code .txt} file has one value a line, unless an option gives it columns. */
  Table tableOrLines(Path path) throws IOException {
    boolean lines =
        delimiter == null
            && headerLine == null
            && names == null
            && path.toString().matches("(?is).*\\.txt(\\.gz)?");
    return lines ? Table.ofLines(path, encoding) : table(path);
  }

  private List<String> names() {
    List<String> stripped = names == null ? null : names.stream().map(String::strip).toList();
    if (names != null && (stripped.contains("") || Set.copyOf(stripped).size() < names.size())) {
      throw new IllegalArgumentException("--columns must give each its own name but was " + names);
    }
    return stripped;
  }

  private Character delimiter() {
    if (delimiter == null) {
      return null;
    }
    String character = delimiter.matches("tab|\\\\t") ? "\t" : delimiter;
    if (!character.matches("[^\"\r\n]") || character.length() != 1) {
      throw new IllegalArgumentException(
          "--delimiter must be one character or tab but was [" + delimiter + "]");
    }
    return character.charAt(0);
  }
}
