package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The images in and below a folder, by name, each with the subfolder that holds it. */
final class ImageFolder implements Rows {
  /** With kinds that cannot be decoded, which are to be rejected and not passed over. */
  private static final Pattern IMAGE =
      Pattern.compile("(?is).*\\.(jpe?g|jfif|png|gif|bmp|tiff?|webp|heic|heif|avif)");

  private final Path root;
  private final Deque<Path> waiting = new ArrayDeque<>();
  private final long total;
  private long count;

  ImageFolder(Path root) throws IOException {
    this.root = root;
    enter(root);
    long images = 0;
    while (nextImage() != null) {
      images++;
    }
    if (images == 0) {
      throw new IOException(root + " holds no images; to load a table, name its file");
    }
    total = images;
    enter(root);
  }

  @Override
  public Row next() throws IOException {
    Path image = nextImage();
    if (image == null) {
      return null;
    }
    String folder = root.relativize(image.getParent()).toString();
    return new Row(++count, Map.of(Table.IMAGE, image.toString(), Table.FOLDER, folder));
  }

  @Override
  public double progress() {
    return (double) count / total;
  }

  @Override
  public List<String> columns() {
    return List.of(Table.IMAGE, Table.FOLDER);
  }

  @Override
  public void close() {}

  private Path nextImage() throws IOException {
    for (Path path = waiting.poll(); path != null; path = waiting.poll()) {
      if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
        enter(path);
      } else if (IMAGE.matcher(path.getFileName().toString()).matches()) {
        return path;
      }
    }
    return null;
  }

  /** Hidden names include the ._photo.jpg files that macOS leaves, which are not images. */
  private void enter(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      entries
          .filter(entry -> !entry.getFileName().toString().startsWith("."))
          .sorted(Comparator.reverseOrder())
          .forEach(waiting::push);
    }
  }
}
