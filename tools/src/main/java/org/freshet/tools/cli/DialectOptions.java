package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Option;

/** The options that say how a text file is laid out. */
final class DialectOptions {
  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "The code page of a file that is not Unicode, such as windows-1252.")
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

  Table table(Path path) throws IOException {
    if (headerLine != null && headerLine < 1) {
      throw new IllegalArgumentException("--header-line must be at least 1 but was " + headerLine);
    }
    return Table.of(path, new Table.Dialect(encoding, delimiter(), headerLine));
  }

  /** The same, but a {@code .txt} file has one value a line, unless an option gives it columns. */
  Table tableOrLines(Path path) throws IOException {
    boolean lines =
        delimiter == null && headerLine == null && path.toString().matches("(?is).*\\.txt(\\.gz)?");
    return lines ? Table.ofLines(path, encoding) : table(path);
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
