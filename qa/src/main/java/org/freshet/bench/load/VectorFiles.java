package org.freshet.bench.load;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import org.freshet.tools.io.Vecs;

/** Writes the same vectors in each kind of file, in the columns row and vector. */
final class VectorFiles {
  private VectorFiles() {}

  static List<Path> write(float[][] vectors, Path folder) throws IOException {
    Path fvecs = folder.resolve("vectors.fvecs");
    Path parquet = folder.resolve("vectors.parquet");
    Path csv = folder.resolve("vectors.csv");
    Path json = folder.resolve("vectors.jsonl");
    Vecs.write(fvecs, vectors);
    try (Writer table = Files.newBufferedWriter(csv);
        Writer lines = Files.newBufferedWriter(json)) {
      table.write("row,vector\n");
      for (int row = 0; row < vectors.length; row++) {
        String vector = Arrays.toString(vectors[row]);
        table.write(row + ",\"" + vector + "\"\n");
        lines.write("{\"row\": " + row + ", \"vector\": " + vector + "}\n");
      }
    }
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = database.createStatement()) {
      statement.execute(
          "COPY (FROM read_csv(%s, header = true, columns = {'row': 'BIGINT', 'vector': 'FLOAT[]'})) TO %s"
              .formatted(quoted(csv), quoted(parquet)));
    } catch (SQLException e) {
      throw new IOException("cannot write " + parquet + ": " + e.getMessage(), e);
    }
    return List.of(fvecs, parquet, csv, json);
  }

  private static String quoted(Path file) {
    return "'" + file.toString().replace("'", "''") + "'";
  }
}
