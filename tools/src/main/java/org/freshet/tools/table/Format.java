package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** The kinds of files that hold a table. Of those in one folder, the earliest kind is the data. */
enum Format {
  PARQUET("parquet", "pq"),
  HDF5("hdf5", "h5"),
  NPZ("npz"),
  JSON_LINES("jsonl", "ndjson"),
  DELIMITED("csv", "tsv", "tab"),
  NPY("npy"),
  FVECS("fvecs"),
  BVECS("bvecs"),
  JSON("json"),
  TEXT("txt", "vec"),
  BINARY_WORDS("bin");

  private final String endings;

  Format(String... endings) {
    this.endings = String.join(" ", endings);
  }

  /** The format that a file's name gives. */
  static Optional<Format> named(Path file) {
    String ending = ending(file);
    return Arrays.stream(values()).filter(format -> format.endings().contains(ending)).findFirst();
  }

  /**
   * The same for a file that the user gave, which has any name if an option says that it is text.
   */
  static Format of(Path file, Table.Dialect dialect) throws IOException {
    if (List.of("xlsx", "xls", "ods").contains(ending(file))) {
      throw new IOException(file + " is a workbook; save its sheet as CSV and load that");
    }
    if (Arrays.stream(Media.values()).anyMatch(media -> media.includes(file))) {
      throw new IOException(file + " is no table; name its folder, or a table with its path");
    }
    Optional<Format> named = named(file);
    if (named.isEmpty() && dialect.delimiter() == null && dialect.columns() == null) {
      String endings =
          Arrays.stream(values())
              .sorted((a, b) -> Boolean.compare(b == DELIMITED, a == DELIMITED))
              .flatMap(format -> format.endings().stream())
              .collect(Collectors.joining(", ."));
      throw new IOException(
          "%s must end in .%s, with or without .gz; for delimited text, give --delimiter"
              .formatted(file, endings));
    }
    return named.filter(format -> format != BINARY_WORDS || !dialect.hasLayout()).orElse(DELIMITED);
  }

  /** Whether its files are read by the same reader as the other's. */
  boolean isLike(Format other) {
    return reader() == other.reader();
  }

  /** Whether a file of this format holds vectors and nothing else. */
  boolean holdsOnlyVectors(Path file) throws IOException {
    return this == FVECS || this == BVECS || (this == NPY && NumPyFiles.isMatrix(file));
  }

  /** Whether it is text, of which only the contents tell if it holds a table or bare vectors. */
  boolean isText() {
    return reader() == DELIMITED || reader() == JSON_LINES;
  }

  Rows open(Path file, Table.Dialect dialect) throws IOException {
    return switch (this) {
      case DELIMITED, TEXT ->
          !dialect.hasLayout() && WordRows.fit(file, dialect.encoding())
              ? new WordRows(new Lines(file, dialect.encoding()))
              : CsvRows.open(file, dialect);
      case BINARY_WORDS -> BinaryWordRows.open(file);
      case JSON_LINES, JSON -> JsonRows.open(file, dialect.encoding(), this == JSON);
      case PARQUET -> ParquetRows.open(file);
      case HDF5 -> Hdf5File.open(file, dialect.array());
      case NPZ -> NumPyFiles.archive(file, dialect.array());
      case NPY -> NumPyFiles.single(file);
      case FVECS -> VectorRows.floats(file);
      case BVECS -> VectorRows.bytes(file);
    };
  }

  private List<String> endings() {
    return List.of(endings.split(" ", -1));
  }

  private Format reader() {
    return this == TEXT ? DELIMITED : this == JSON ? JSON_LINES : this;
  }

  private static String ending(Path file) {
    String name = file.getFileName().toString().toLowerCase(Locale.ROOT).replaceAll("\\.gz$", "");
    return name.substring(name.lastIndexOf('.') + 1);
  }
}
