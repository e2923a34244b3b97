package org.freshet.tools.io;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Map;

/**
 * Folders that are costly to make, kept outside the checkout. An entry is either whole or absent,
 * whenever its maker is interrupted and however many processes want it at once.
 *
 * @param root the folder that holds the entries
 */
public record Cache(Path root) {
  /** Fills an empty folder. */
  @FunctionalInterface
  public interface Maker {
    void fill(Path folder) throws IOException;
  }

  /** The user's cache: {@code FRESHET_CACHE}, or {@code freshet} in the XDG cache folder. */
  public static Cache standard() {
    return from(System.getenv());
  }

  static Cache from(Map<String, String> environment) {
    String own = environment.getOrDefault("FRESHET_CACHE", "");
    if (!own.isEmpty()) {
      return new Cache(Path.of(own).toAbsolutePath());
    }
    Path shared = Path.of(environment.getOrDefault("XDG_CACHE_HOME", ""));
    if (!shared.isAbsolute()) {
      shared = Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")), ".cache");
    }
    return new Cache(shared.resolve("freshet"));
  }

  /** Whether the entry has been made. */
  public boolean contains(String name) {
    return Files.isDirectory(root.resolve(name));
  }

  /** The folder of an entry, made first if it is absent. */
  public Path get(String name, Maker maker) throws IOException {
    Path entry = root.resolve(name);
    if (contains(name)) {
      return entry;
    }
    try (FileChannel lock = openLock(entry)) {
      lock.lock();
      if (!contains(name)) {
        Path partial = sibling(entry, ".partial");
        FileTrees.delete(partial);
        try {
          maker.fill(Files.createDirectory(partial));
          Files.move(partial, entry, StandardCopyOption.ATOMIC_MOVE);
        } finally {
          FileTrees.delete(partial);
        }
      }
    }
    return entry;
  }

  /** Forgets an entry, if it is there. */
  public void remove(String name) throws IOException {
    Path entry = root.resolve(name);
    try (FileChannel lock = openLock(entry)) {
      lock.lock();
      if (contains(name)) {
        // Renamed first, so that a half-deleted entry is never taken for a whole one.
        Path partial = sibling(entry, ".partial");
        FileTrees.delete(partial);
        FileTrees.delete(Files.move(entry, partial, StandardCopyOption.ATOMIC_MOVE));
      }
    }
  }

  private FileChannel openLock(Path entry) throws IOException {
    try {
      Files.createDirectories(entry.getParent());
      return FileChannel.open(
          sibling(entry, ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new IOException(
          "cannot write to the cache " + root + "; set FRESHET_CACHE to another folder", e);
    }
  }

  private static Path sibling(Path entry, String suffix) {
    return entry.resolveSibling("." + entry.getFileName() + suffix);
  }
}
