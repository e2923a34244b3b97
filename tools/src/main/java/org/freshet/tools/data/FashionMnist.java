package org.freshet.tools.data;

import java.awt.image.BufferedImage;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** Zalando Research's Fashion-MNIST: product photos of 28 by 28 pixels, in ten classes. */
public final class FashionMnist {
  /** Who made the photos, and on what terms. */
  public static final String CREDIT = "Fashion-MNIST, by Zalando Research (MIT licence)";

  private static final int SIDE = 28;
  private static final int LABELS_MAGIC = 0x801;
  private static final int IMAGES_MAGIC = 0x803;
  private static final List<String> CLASSES =
      List.of(
          "T-shirt/top",
          "Trouser",
          "Pullover",
          "Dress",
          "Coat",
          "Sandal",
          "Shirt",
          "Sneaker",
          "Bag",
          "Ankle boot");

  private FashionMnist() {}

  /** A photo, dark on white as it was taken, and the name of its class. */
  public record Photo(BufferedImage image, String label) {}

  /** The first so many of the 60,000 training photos. */
  public static List<Photo> trainingPhotos(Path folder, int limit) throws IOException {
    return photos(folder, "train", limit);
  }

  /** The first so many of the 10,000 test photos. */
  public static List<Photo> testPhotos(Path folder, int limit) throws IOException {
    return photos(folder, "t10k", limit);
  }

  /** The folder that the user names, or else the one that Debian's package fills. */
  public static Path folder() {
    return Path.of(
        System.getenv().getOrDefault("FRESHET_FASHION_MNIST", "/usr/share/datasets/fashion-mnist"));
  }

  static Dataset read(Path folder, int queries) throws IOException {
    return read("fashion", folder, Integer.MAX_VALUE, queries);
  }

  /** The first training photos, and the first test photos as queries. */
  static Dataset read(String name, Path folder, int size, int queries) throws IOException {
    float[][] base = images(folder.resolve("train-images-idx3-ubyte.gz"), size);
    return Dataset.of(
        name,
        Similarity.L2_NORM,
        base,
        labels(folder.resolve("train-labels-idx1-ubyte.gz")).subList(0, base.length),
        images(folder.resolve("t10k-images-idx3-ubyte.gz"), queries));
  }

  private static List<Photo> photos(Path folder, String part, int limit) throws IOException {
    float[][] negatives = images(folder.resolve(part + "-images-idx3-ubyte.gz"), limit);
    List<Label> labels = labels(folder.resolve(part + "-labels-idx1-ubyte.gz"));
    List<Photo> photos = new ArrayList<>();
    for (float[] negative : negatives) {
      int[] pixels = new int[negative.length];
      Arrays.setAll(pixels, i -> (255 - (int) negative[i]) * 0x010101);
      BufferedImage image = new BufferedImage(SIDE, SIDE, BufferedImage.TYPE_INT_RGB);
      image.getRaster().setDataElements(0, 0, SIDE, SIDE, pixels);
      photos.add(new Photo(image, labels.get(photos.size()).category()));
    }
    return photos;
  }

  private static float[][] images(Path file, int limit) throws IOException {
    try (DataInputStream in = open(file, IMAGES_MAGIC)) {
      float[][] images = new float[Math.min(limit, in.readInt())][];
      byte[] pixels = new byte[in.readInt() * in.readInt()];
      for (int image = 0; image < images.length; image++) {
        in.readFully(pixels);
        images[image] = new float[pixels.length];
        for (int pixel = 0; pixel < pixels.length; pixel++) {
          images[image][pixel] = Byte.toUnsignedInt(pixels[pixel]);
        }
      }
      return images;
    }
  }

  private static List<Label> labels(Path file) throws IOException {
    try (DataInputStream in = open(file, LABELS_MAGIC)) {
      List<Label> labels = new ArrayList<>();
      for (byte number : in.readNBytes(in.readInt())) {
        labels.add(new Label(CLASSES.get(number), "", ""));
      }
      return labels;
    }
  }

  private static DataInputStream open(Path file, int magic) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(
          "Fashion-MNIST is not installed: "
              + file
              + " is missing. On Debian or Ubuntu run `sudo apt-get install"
              + " dataset-fashion-mnist`; elsewhere set FRESHET_FASHION_MNIST to a folder that"
              + " holds its .gz files.");
    }
    DataInputStream in = new DataInputStream(new GZIPInputStream(Files.newInputStream(file)));
    if (in.readInt() != magic) {
      in.close();
      throw new IOException(file + " is not in the format of Fashion-MNIST");
    }
    return in;
  }
}
