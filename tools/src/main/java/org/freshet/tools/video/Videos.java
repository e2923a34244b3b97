package org.freshet.tools.video;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import org.freshet.tools.video.Ffmpeg.BadVideoException;

/** Finds the video in a table's cell. */
public final class Videos {
  private Videos() {}

  /**
   * Samples a path, the bytes of a file, or an object with either, as Hugging Face's data sets
   * have.
   *
   * @param folder what a path is relative to
   */
  public static void sample(Object cell, Path folder, Ffmpeg ffmpeg, Ffmpeg.Frames frames)
      throws IOException {
    switch (cell) {
      case Map<?, ?> parts when parts.get("bytes") != null || parts.get("path") != null ->
          sample(parts.get(parts.get("bytes") != null ? "bytes" : "path"), folder, ffmpeg, frames);
      case String path -> ffmpeg.sample(file(path, folder), frames);
      case byte[] bytes -> {
        // Most containers cannot be read from a pipe.
        Path copy = Files.createTempFile("freshet-", ".video");
        try {
          ffmpeg.sample(Files.write(copy, bytes), frames);
        } finally {
          Files.delete(copy);
        }
      }
      default -> throw new BadVideoException("it is neither a path nor a video's bytes");
    }
  }

  private static Path file(String path, Path folder) throws BadVideoException {
    if (path.matches("(?is)[a-z]{2,}://.*")) {
      throw new BadVideoException("addresses are not fetched; download it and give its path");
    }
    try {
      // The table may have been written on Windows.
      for (String spelling : new String[] {path, path.replace('\\', '/')}) {
        if (Files.isRegularFile(folder.resolve(spelling))) {
          return folder.resolve(spelling);
        }
      }
    } catch (InvalidPathException _) {
      // No file has such a name.
    }
    throw new BadVideoException("there is no file " + path + " in " + folder);
  }
}
