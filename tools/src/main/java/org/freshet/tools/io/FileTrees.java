package org.freshet.tools.io;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.lucene.util.IOUtils;

/** Operations on a folder and all that is in it. None of them follows symbolic links. */
public final class FileTrees {
  private FileTrees() {}

  /** The folder and its contents, parents before children. */
  public static List<Path> list(Path root) throws IOException {
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.toList();
    }
  }

  /** Deletes a file or a folder, if it exists. */
  public static void delete(Path root) throws IOException {
    IOUtils.rm(root);
  }

  /**
   * Unpacks an archive that holds one folder, so that {@code target} becomes that folder.
   *
   * @param wanted chooses files by their path within the folder
   */
  public static void unzip(Path zip, Path target, Predicate<String> wanted) throws IOException {
    try (ZipFile archive = new ZipFile(zip.toFile())) {
      for (ZipEntry entry : Collections.list(archive.entries())) {
        String name = entry.getName().substring(entry.getName().indexOf('/') + 1);
        Path path = target.resolve(name).normalize();
        if (!path.startsWith(target.normalize())) {
          throw new IOException(zip + " holds a path outside its folder: " + entry.getName());
        }
        if (!wanted.test(name)) {
          continue;
        }
        Files.createDirectories(entry.isDirectory() ? path : path.getParent());
        if (!entry.isDirectory()) {
          try (InputStream in = archive.getInputStream(entry)) {
            Files.copy(in, path);
          }
        }
      }
    }
  }
}
