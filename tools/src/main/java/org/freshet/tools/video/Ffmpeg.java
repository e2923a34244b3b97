package org.freshet.tools.video;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.freshet.tools.image.Images;

/** Samples the frames of videos through the system's ffmpeg. Safe for use by several threads. */
public final class Ffmpeg {
  /** Their vectors fit one bulk request at any dimension. */
  static final int MAX_FRAMES = 4000;

  private static final int LONGEST_SIDE = 1024;
  private static final int MAX_FRAME_BYTES = 4 * LONGEST_SIDE * LONGEST_SIDE;

  /** A BMP file starts with two letters and its length. */
  private static final int PREAMBLE_BYTES = 6;

  private static final int MAX_QUOTED_BYTES = 1000;

  private final String program;
  private final BigDecimal seconds;

  /** Takes each frame. */
  @FunctionalInterface
  public interface Frames {
    /** Takes the frame that is showing at this second. */
    void accept(double second, BufferedImage frame);
  }

  /** A file that is no video, a damaged one, or too long a one. */
  public static final class BadVideoException extends IOException {
    private static final long serialVersionUID = 1;

    BadVideoException(String message) {
      super(message);
    }
  }

  /**
   * Checks that ffmpeg is on the PATH.
   *
   * @param seconds the time from one sampled frame to the next
   */
  public Ffmpeg(BigDecimal seconds) throws IOException {
    this("ffmpeg", seconds);
  }

  Ffmpeg(String program, BigDecimal seconds) throws IOException {
    if (seconds.doubleValue() < 0.001 || seconds.doubleValue() > 86_400) {
      throw new IllegalArgumentException(
          "--frame-seconds must be between 0.001 and 86400 but was " + seconds);
    }
    this.program = program;
    this.seconds = seconds;
    try {
      new ProcessBuilder(program, "-version").start().destroy();
    } catch (IOException e) {
      throw new IOException(
          "videos need ffmpeg, which is not on the PATH. Install it with sudo apt-get install ffmpeg"
              + " on Debian or Ubuntu, brew install ffmpeg on macOS, or from ffmpeg.org",
          e);
    }
  }

  /** Gives the frames of a file in order, upright, from the first one on. */
  public void sample(Path file, Frames frames) throws IOException {
    Path log = Files.createTempFile("freshet-", ".ffmpeg");
    try {
      Process process = new ProcessBuilder(command(file)).redirectError(log.toFile()).start();
      try (InputStream images = process.getInputStream()) {
        process.getOutputStream().close();
        int count = read(images, frames);
        // ffmpeg goes on past damage, and ends well on a file that is cut short.
        if (process.waitFor() != 0 || Files.size(log) > 0 || count == 0) {
          throw new BadVideoException("ffmpeg cannot read all of it as a video: " + firstLine(log));
        }
      } finally {
        process.destroyForcibly();
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while reading " + file);
    } finally {
      Files.delete(log);
    }
  }

  private List<String> command(Path file) {
    // By default, the filter would take the frame half an interval later.
    String filters =
        "fps=1/%s:start_time=0:round=up,scale='min(%d,iw)':'min(%<d,ih)':force_original_aspect_ratio=decrease"
            .formatted(seconds.toPlainString(), LONGEST_SIDE);
    return List.of(
        program,
        "-nostdin",
        "-v",
        "error",
        // A playlist under a video's name must not make it fetch anything.
        "-protocol_whitelist",
        "file",
        "-i",
        "file:" + file.toAbsolutePath(),
        "-map",
        "0:V:0",
        "-vf",
        filters,
        "-pix_fmt",
        "bgr24",
        "-c:v",
        "bmp",
        "-f",
        "image2pipe",
        "-");
  }

  private int read(InputStream images, Frames frames) throws IOException {
    for (int count = 0; ; count++) {
      byte[] start = images.readNBytes(PREAMBLE_BYTES);
      if (start.length < PREAMBLE_BYTES) {
        return count;
      }
      if (count == MAX_FRAMES) {
        throw new BadVideoException(
            "it has over %d frames at one every %s s; give a longer --frame-seconds"
                .formatted(MAX_FRAMES, seconds.toPlainString()));
      }
      int length = ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getInt(2);
      byte[] image = Arrays.copyOf(start, Math.clamp(length, PREAMBLE_BYTES, MAX_FRAME_BYTES));
      images.readNBytes(image, PREAMBLE_BYTES, image.length - PREAMBLE_BYTES);
      frames.accept(
          seconds.multiply(BigDecimal.valueOf(count)).doubleValue(),
          Images.decode(image, MAX_FRAME_BYTES));
    }
  }

  private static String firstLine(Path log) throws IOException {
    try (InputStream in = Files.newInputStream(log)) {
      return new String(in.readNBytes(MAX_QUOTED_BYTES), StandardCharsets.UTF_8)
          .lines()
          .findFirst()
          .map(line -> line.replaceFirst("^\\[.* @ \\w+] ", ""))
          .orElse("it has no frames");
    }
  }
}
