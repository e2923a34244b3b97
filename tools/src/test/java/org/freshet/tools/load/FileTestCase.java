package org.freshet.tools.load;

import io.jhdf.HdfFile;
import io.jhdf.WritableHdfFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.Rule;
import org.junit.rules.TemporaryFolder;

/** A test that writes small files and loads them without a node. */
public abstract class FileTestCase {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  Path path(String name) {
    return temporary.getRoot().toPath().resolve(name);
  }

  Path file(String name, String text) throws IOException {
    Files.createDirectories(path(name).getParent());
    return Files.writeString(path(name), text);
  }

  /** A file of these lines, which are JSON with single quotes. */
  Path jsonLines(String... lines) throws IOException {
    return file("table.jsonl", String.join("\n", lines).replace('\'', '"'));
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
    return Files.write(path("v.npy"), npy("|u1", "2, 2", new byte[] {1, (byte) 200, 3, 4}));
  }

  static byte[] npy(String type, String shape, byte[] data) {
    String header =
        "{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n".formatted(type, shape);
    String start = "\u0093NUMPY\1\0" + (char) header.length() + "\0" + header;
    return ByteBuffer.allocate(start.length() + data.length)
        .put(start.getBytes(StandardCharsets.ISO_8859_1))
        .put(data)
        .array();
  }

  Path npz(String name, Map<String, byte[]> arrays) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(path(name)))) {
      for (Map.Entry<String, byte[]> array : new TreeMap<>(arrays).entrySet()) {
        ZipEntry entry = new ZipEntry(array.getKey() + ".npy");
        entry.setTime(0);
        zip.putNextEntry(entry);
        zip.write(array.getValue());
      }
    }
    return path(name);
  }

  /** A file of these arrays, with the attribute "distance" unless that is null. */
  Path hdf5(String name, String distance, Map<String, Object> arrays) {
    try (WritableHdfFile file = HdfFile.write(path(name))) {
      new TreeMap<>(arrays).forEach(file::putDataset);
      if (distance != null) {
        file.putAttribute("distance", distance);
      }
    }
    return path(name);
  }

  static byte[] bytes(ByteOrder order, float... vector) {
    ByteBuffer bytes = ByteBuffer.allocate(vector.length * Float.BYTES).order(order);
    bytes.asFloatBuffer().put(vector);
    return bytes.array();
  }

  Path parquet(String name, String select) throws IOException, SQLException {
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = database.createStatement()) {
      statement.execute("COPY (" + select + ") TO '" + path("new.parquet") + "'");
    }
    Files.createDirectories(path(name).getParent());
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
