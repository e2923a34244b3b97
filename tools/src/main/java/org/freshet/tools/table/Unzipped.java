package org.freshet.tools.table;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.io.Input;

/**
 * A file for a reader that seeks: the file itself, or a temporary copy if it is gzipped.
 *
 * @param temporary the folder of the copy, or null
 */
record Unzipped(Path path, Path temporary) implements Closeable {
  static Unzipped of(Path file) throws IOException {
    if (!Input.isGzipped(file)) {
      return new Unzipped(file, null);
    }
    try (InputStream in = Input.open(file)) {
      return copyOf(in, file.getFileName().toString());
    }
  }

  /** A temporary file of this name, with the rest of a stream. */
  static Unzipped copyOf(InputStream in, String name) throws IOException {
    Path folder = Files.createTempDirectory("freshet-");
    Path copy = folder.resolve(name);
    // In case of Ctrl-C. They are deleted in the reverse order.
    folder.toFile().deleteOnExit();
    copy.toFile().deleteOnExit();
    try {
      Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
      return new Unzipped(copy, folder);
    } catch (IOException e) {
      FileTrees.delete(folder);
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    if (temporary != null) {
      FileTrees.delete(temporary);
    }
  }
}
