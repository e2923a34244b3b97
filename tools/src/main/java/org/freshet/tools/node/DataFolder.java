package org.freshet.tools.node;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;
import org.apache.lucene.util.IOUtils;

/** A folder in which a node's data outlives the node. It serves one node at a time. */
final class DataFolder implements Closeable {
  /** Marks the folder as one that was made for this, and is locked while it is in use. */
  private static final String MARKER = "freshet-node.lock";

  private final Path path;
  private final FileChannel marker;

  /**
   * Claims a folder, which is created if need be. One with other files is refused: a node would
   * write among them, and under root they would get another owner.
   */
  DataFolder(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new IOException(folder + " is not a folder");
    }
    path = Files.createDirectories(folder).toRealPath();
    if (path.toString().contains(",")) {
      throw new IOException("Elasticsearch would take " + path + " for a list, as it has a comma");
    }
    if (!Files.exists(path.resolve(MARKER)) && !isEmpty(path)) {
      throw new IOException(
          folder + " holds files that ./freshet node did not write; give a new or empty folder");
    }
    marker =
        FileChannel.open(path.resolve(MARKER), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (!tryLock()) {
      IOUtils.closeWhileHandlingException(marker);
      throw new IOException("another node is running on " + folder);
    }
  }

  Path path() {
    return path;
  }

  @Override
  public void close() throws IOException {
    marker.close();
  }

  private boolean tryLock() throws IOException {
    try {
      return marker.tryLock() != null;
    } catch (OverlappingFileLockException _) {
      return false;
    }
  }

  private static boolean isEmpty(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      // The root of a new volume has this.
      return entries.allMatch(entry -> entry.endsWith("lost+found"));
    }
  }
}
