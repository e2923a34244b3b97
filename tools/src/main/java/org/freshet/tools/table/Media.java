package org.freshet.tools.table;

import java.nio.file.Path;
import java.util.regex.Pattern;

/** The kinds of files that are each a row of their folder. */
public enum Media {
  /** With kinds that cannot be decoded, which are to be rejected and not passed over. */
  IMAGES(Table.IMAGE, "jpe?g|jfif|png|gif|bmp|tiff?|webp|heic|heif|avif"),
  VIDEOS(Table.VIDEO, "mp4|m4v|mov|mkv|webm|avi|mpe?g|wmv|flv|ogv|3gp|m2?ts");

  private final String column;
  private final Pattern names;

  Media(String column, String endings) {
    this.column = column;
    names = Pattern.compile("(?is).*\\.(" + endings + ")");
  }

  /** The column that holds each file's path. */
  public String column() {
    return column;
  }

  boolean includes(Path file) {
    return names.matcher(file.getFileName().toString()).matches();
  }
}
