package org.freshet.tools.load;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.zip.GZIPOutputStream;
import org.junit.Rule;
import org.junit.rules.TemporaryFolder;

/** A test that writes small files and loads them without a node. */
public abstract class FileTestCase {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  Path path(String name) {
    return temporary.getRoot().toPath().resolve(name);
  }

  Path file(String name, String text) throws IOException {
    return Files.writeString(path(name), text);
  }

  Loaded csv(String text) throws IOException {
    return Loaded.of(file("table.csv", text));
  }

  /** A table of these cells in a column x, beside a vector. */
  Path column(char delimiter, String... cells) throws IOException {
    StringBuilder text = new StringBuilder("x" + delimiter + "v\n");
    for (String cell : cells) {
      text.append('"').append(cell).append('"').append(delimiter).append("[1 2]\n");
    }
    return file("column.csv", text.toString());
  }

  /** The vectors (1, 200) and (3, 4). */
  Path numPy() throws IOException {
    String header = "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2), }\n";
    String npy = "\u0093NUMPY\1\0" + (char) header.length() + "\0" + header + "\1\u00c8\3\4";
    return Files.write(path("v.npy"), npy.getBytes(StandardCharsets.ISO_8859_1));
  }

  Path parquet(String name, String select) throws IOException, SQLException {
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = database.createStatement()) {
      statement.execute("COPY (" + select + ") TO '" + path("new.parquet") + "'");
    }
    return Files.move(path("new.parquet"), path(name));
  }

  static Path gzip(Path file) throws IOException {
    Path packed = file.resolveSibling(file.getFileName() + ".gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(packed))) {
      Files.copy(file, out);
    }
    return packed;
  }
}
