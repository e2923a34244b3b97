package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;

/** The files in and below a folder, by name. A folder that links lead to again is entered once. */
final class Walk {
  private final Deque<Path> waiting = new ArrayDeque<>();
  private final Set<Path> entered = new HashSet<>();
  private final Path realRoot;

  Walk(Path root) throws IOException {
    realRoot = root.toRealPath();
    enter(root);
  }

  /** The next file, or null. */
  Path next() throws IOException {
    for (Path path = waiting.poll(); path != null; path = waiting.poll()) {
      if (!Files.isDirectory(path)) {
        return path;
      }
      if (!Files.isSymbolicLink(path) || leadsElsewhere(path)) {
        enter(path);
      }
    }
    return null;
  }

  private boolean leadsElsewhere(Path link) throws IOException {
    Path target = link.toRealPath();
    return !target.startsWith(realRoot) && !realRoot.startsWith(target);
  }

  /** Hidden names include the ._photo.jpg files that macOS leaves, which are not images. */
  private void enter(Path folder) throws IOException {
    if (entered.add(folder.toRealPath())) {
      try (Stream<Path> entries = Files.list(folder)) {
        entries
            .filter(entry -> !entry.getFileName().toString().startsWith("."))
            .sorted(Comparator.reverseOrder())
            .forEach(waiting::push);
      }
    }
  }
}
