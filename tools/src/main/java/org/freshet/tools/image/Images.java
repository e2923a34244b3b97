package org.freshet.tools.image;

import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Map;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import net.coobird.thumbnailator.Thumbnails;
import org.apache.lucene.util.IOFunction;

/** Decodes photos into upright RGB images of a bounded size, which is what all encoders see. */
public final class Images {
  private static final long MAX_FILE_BYTES = 200_000_000;
  private static final long MAX_FILE_PIXELS = 120_000_000;
  private static final int LONGEST_SIDE = 1024;
  private static final int THUMBNAIL_SIDE = 384;

  /** Below this, JPEG's blocks would show when the image is enlarged. */
  private static final int LOSSLESS_SIDE = 64;

  static {
    ImageIO.setUseCache(false);
  }

  private Images() {}

  /** Bytes that are no image, or too large a one. */
  public static final class BadImageException extends IOException {
    private static final long serialVersionUID = 1;

    BadImageException(String message, Throwable cause) {
      super(message, cause);
    }
  }

  /**
   * The image in a table's cell: a path, the bytes of a file, or an object with either, as Hugging
   * Face's data sets have.
   *
   * @param folder what a path is relative to
   */
  public static BufferedImage read(Object cell, Path folder) throws BadImageException {
    return decode(bytesOf(cell, folder), MAX_FILE_PIXELS);
  }

  /** Throws as {@link #read} would, but is fast, since it sees no damage beyond the header. */
  public static void check(Object cell, Path folder) throws BadImageException {
    inspect(bytesOf(cell, folder), MAX_FILE_PIXELS, _ -> null);
  }

  /** Decodes an image, unless its header claims more pixels than this. */
  public static BufferedImage decode(byte[] bytes, long maxPixels) throws BadImageException {
    return inspect(
        bytes,
        maxPixels,
        longest -> {
          int side = Math.min(LONGEST_SIDE, longest);
          return onWhite(
              Thumbnails.of(new ByteArrayInputStream(bytes)).size(side, side).asBufferedImage());
        });
  }

  /** Checks an image's header, and then hands its longer side to a function. */
  private static BufferedImage inspect(
      byte[] bytes, long maxPixels, IOFunction<Integer, BufferedImage> then)
      throws BadImageException {
    try (ImageInputStream in = new MemoryCacheImageInputStream(new ByteArrayInputStream(bytes))) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(in);
      if (!readers.hasNext()) {
        throw new BadImageException("it is not a JPEG, PNG, WebP, GIF, BMP or TIFF image", null);
      }
      ImageReader reader = readers.next();
      reader.setInput(in);
      int width = reader.getWidth(0);
      int height = reader.getHeight(0);
      reader.dispose();
      if ((long) width * height > maxPixels) {
        throw new BadImageException(
            "it has %d by %d pixels, and the limit is %d megapixels"
                .formatted(width, height, maxPixels / 1_000_000),
            null);
      }
      return then.apply(Math.max(width, height));
    } catch (BadImageException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      // Decoders meet damaged data with exceptions of every kind.
      throw new BadImageException("the image is damaged: " + e.getMessage(), e);
    }
  }

  /**
   * The image stretched to a size, from 0 for black to 1 for white.
   *
   * @param channels 1 for grey; 3 for a plane each of red, green and blue
   */
  public static float[] planes(BufferedImage image, int channels, int height, int width) {
    int[] pixels = resize(image, width, height).getRGB(0, 0, width, height, null, 0, width);
    float[] planes = new float[channels * pixels.length];
    for (int i = 0; i < pixels.length; i++) {
      float red = ((pixels[i] >> 16) & 0xff) / 255f;
      float green = ((pixels[i] >> 8) & 0xff) / 255f;
      float blue = (pixels[i] & 0xff) / 255f;
      if (channels == 1) {
        planes[i] = 0.299f * red + 0.587f * green + 0.114f * blue;
      } else {
        planes[i] = red;
        planes[pixels.length + i] = green;
        planes[2 * pixels.length + i] = blue;
      }
    }
    return planes;
  }

  /** A JPEG or PNG file that is small enough to keep in a document. */
  public static byte[] thumbnail(BufferedImage image) {
    int side = Math.min(THUMBNAIL_SIDE, Math.max(image.getWidth(), image.getHeight()));
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try {
      Thumbnails.of(image)
          .size(side, side)
          .outputFormat(side <= LOSSLESS_SIDE ? "png" : "jpg")
          .toOutputStream(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.toByteArray();
  }

  /** The image stretched to a size. */
  public static BufferedImage resize(BufferedImage image, int width, int height) {
    try {
      return image.getWidth() == width && image.getHeight() == height
          ? image
          : Thumbnails.of(image).forceSize(width, height).asBufferedImage();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static BufferedImage onWhite(BufferedImage image) {
    BufferedImage rgb =
        new BufferedImage(image.getWidth(), image.getHeight(), BufferedImage.TYPE_INT_RGB);
    Graphics2D canvas = rgb.createGraphics();
    canvas.drawImage(image, 0, 0, Color.WHITE, null);
    canvas.dispose();
    return rgb;
  }

  private static byte[] bytesOf(Object cell, Path folder) throws BadImageException {
    return switch (cell) {
      case byte[] bytes -> bytes;
      case Map<?, ?> parts when parts.get("bytes") != null -> bytesOf(parts.get("bytes"), folder);
      case Map<?, ?> parts when parts.get("path") != null -> bytesOf(parts.get("path"), folder);
      case String path -> bytesOfFile(path, folder);
      default -> throw new BadImageException("it is neither a path nor an image's bytes", null);
    };
  }

  private static byte[] bytesOfFile(String path, Path folder) throws BadImageException {
    if (path.matches("(?is)https?://.*")) {
      throw new BadImageException("addresses are not fetched; download it and give its path", null);
    }
    try {
      Path file = folder.resolve(path);
      if (!Files.exists(file)) {
        // The table may have been written on Windows.
        file = folder.resolve(path.replace('\\', '/'));
      }
      if (!Files.isRegularFile(file)) {
        throw new IOException("there is no such file");
      }
      if (Files.size(file) > MAX_FILE_BYTES) {
        throw new IOException("it is over " + MAX_FILE_BYTES / 1_000_000 + " MB");
      }
      return Files.readAllBytes(file);
    } catch (IOException | InvalidPathException e) {
      throw new BadImageException(
          "cannot read " + path + " from " + folder + ": " + e.getMessage(), e);
    }
  }
}
