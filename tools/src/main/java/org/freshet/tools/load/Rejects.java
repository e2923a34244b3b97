package org.freshet.tools.load;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.table.Row;

/** The rows that were not loaded, as JSON Lines. The file exists only if there are any. */
final class Rejects implements Closeable {
  private final Path file;
  private OutputStream out;
  private long count;
  private String first;

  Rejects(Path file) throws IOException {
    this.file = file;
    if (!Files.isWritable(file.toAbsolutePath().getParent()) && !Files.isWritable(file)) {
      throw new IOException("cannot write rejected rows to " + file + "; give --rejects");
    }
    // An earlier run's list would pass for this one's.
    if (Files.isRegularFile(file)) {
      Files.delete(file);
    }
  }

  private Rejects() {
    file = null;
  }

  /** Rejects that are only counted. */
  static Rejects counted() {
    return new Rejects();
  }

  synchronized void add(Row row, String reason) throws IOException {
    if (count++ == 0) {
      first = row.where() + ": " + reason;
      out =
          file == null
              ? OutputStream.nullOutputStream()
              : new BufferedOutputStream(Files.newOutputStream(file));
    }
    Map<String, Object> entry = new LinkedHashMap<>();
    if (row.file() != null) {
      entry.put("file", row.file().toString());
    }
    entry.put("line", row.line());
    entry.put("reason", reason);
    entry.put("row", row.values());
    out.write(Json.bytes(entry));
    out.write('\n');
    // Ctrl-C must not cost what is known so far.
    out.flush();
  }

  synchronized long count() {
    return count;
  }

  /** The line and reason of the first, or null. */
  synchronized String first() {
    return first;
  }

  @Override
  public synchronized void close() throws IOException {
    IOUtils.close(out);
  }
}
