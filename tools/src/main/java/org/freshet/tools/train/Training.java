package org.freshet.tools.train;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Function;
import org.freshet.tools.data.ExactSearch;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.encode.Djl;
import org.freshet.tools.encode.ImageEncoder;
import org.freshet.tools.encode.Models;
import org.freshet.tools.image.Images;
import org.freshet.tools.math.OrderedSums;

/** Trains an image encoder without labels, and judges one where there are some. */
public final class Training {
  private static final int PASSES = 6;
  private static final int MIN_STEPS = 1200;
  private static final int NEIGHBOURS = 10;

  static {
    Djl.keepOffline();
    // The batches are small, and PyTorch's threads spin while they wait for a core that is busy.
    System.getProperties().putIfAbsent("ai.djl.pytorch.num_threads", "1");
  }

  private final Examples examples;

  /** Training on these images. */
  public Training(Examples examples) {
    this.examples = examples;
  }

  /** Trains an autoencoder, and writes the half that encodes to a new ONNX file. */
  public void write(int dims, Path file) throws IOException {
    if (!Autoencoder.canRun()) {
      throw new IOException("training needs PyTorch, which ./freshet train puts on the class path");
    }
    int steps = Math.max(MIN_STEPS, PASSES * examples.training().size() / Autoencoder.BATCH);
    Files.write(file, new Autoencoder(examples, dims).train(steps), StandardOpenOption.CREATE_NEW);
  }

  /** The share of each held-out image's ten nearest training images that have its label. */
  public double precision(String imageModel) throws IOException {
    Models models = new Models(null, imageModel, List.of(), null);
    try (ImageEncoder encoder = models.forImages("image").openImage()) {
      return precision(image -> OrderedSums.normalize(encoder.encode(image)));
    }
  }

  /** The same by the Euclidean distance between the pixels that the autoencoder is given. */
  public double precisionOfRawPixels() {
    int channels = examples.channels();
    int side = examples.side();
    return precision(image -> Images.planes(image, channels, side, side));
  }

  private double precision(Function<BufferedImage, float[]> encoder) {
    // Between unit vectors, distance and cosine give the same order.
    int[][] nearest =
        new ExactSearch(encode(examples.training(), encoder), Similarity.L2_NORM)
            .nearest(encode(examples.heldOut(), encoder), NEIGHBOURS, _ -> true, _ -> {});
    long same = 0;
    for (int query = 0; query < nearest.length; query++) {
      for (int id : nearest[query]) {
        same +=
            examples.training().get(id).label().equals(examples.heldOut().get(query).label())
                ? 1
                : 0;
      }
    }
    return (double) same / nearest.length / NEIGHBOURS;
  }

  private static float[][] encode(List<Photo> photos, Function<BufferedImage, float[]> encoder) {
    return photos.parallelStream().map(Photo::image).map(encoder).toArray(float[][]::new);
  }
}
