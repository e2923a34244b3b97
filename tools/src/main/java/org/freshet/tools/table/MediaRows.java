package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The files of one kind in and below a folder, by name, each with the subfolder that holds it. */
final class MediaRows implements Rows {
  private final Path root;
  private final Media media;
  private final long total;
  private final Walk walk;
  private long count;

  MediaRows(Path root, Media media, long total) throws IOException {
    this.root = root;
    this.media = media;
    this.total = total;
    walk = new Walk(root);
  }

  @Override
  public Row next() throws IOException {
    for (Path file = walk.next(); file != null; file = walk.next()) {
      if (media.includes(file)) {
        String folder = root.relativize(file.getParent()).toString();
        return new Row(++count, Map.of(media.column(), file.toString(), Table.FOLDER, folder));
      }
    }
    return null;
  }

  @Override
  public double progress() {
    return (double) count / total;
  }

  @Override
  public List<String> columns() {
    return List.of(media.column(), Table.FOLDER);
  }

  @Override
  public void close() {}
}
