package org.freshet.tools.train;

import ai.djl.engine.Engine;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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

/** Trains an image encoder, and judges one where there are labels. */
public final class Training {
  static final String ENGINE = "PyTorch";

  private static final int PASSES = 6;
  private static final int MIN_STEPS = 1200;
  private static final int GAN_PASSES = 4;
  private static final int MIN_GAN_STEPS = 300;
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

  /** Trains an autoencoder, and returns the half that encodes as an ONNX file. */
  public byte[] autoencoder(int dims) throws IOException {
    requireEngine();
    int steps = Math.max(MIN_STEPS, PASSES * examples.training().size() / Autoencoder.BATCH);
    return new Autoencoder(examples, dims).train(steps);
  }

  /** Trains a GAN without labels, and returns an encoder that is made of its discriminator. */
  public byte[] gan(int dims) throws IOException {
    return gan(dims, Labels.NONE);
  }

  /** The same with labels. */
  public byte[] gan(int dims, Labels labels) throws IOException {
    try (Gan gan = newGan(labels)) {
      return gan.train(dims);
    }
  }

  /** The {@link #precision} of that network if it learns from the labelled images alone. */
  public double precisionOfLabelsAlone(int dims, Labels labels) throws IOException {
    Path file = Files.createTempFile("freshet-", ".onnx");
    try (Gan gan = newGan(labels)) {
      return precision(Files.write(file, gan.trainOnLabelsAlone(dims)).toString());
    } finally {
      Files.delete(file);
    }
  }

  private Gan newGan(Labels labels) throws IOException {
    requireEngine();
    int steps = GAN_PASSES * examples.training().size() / Gan.UNLABELLED;
    return new Gan(examples, labels, Math.max(MIN_GAN_STEPS, steps));
  }

  private static void requireEngine() throws IOException {
    if (!Engine.hasEngine(ENGINE)) {
      throw new IOException("training needs PyTorch, which ./freshet train puts on the class path");
    }
  }

  /** The share of each held-out image's ten nearest labelled images that have its label. */
  public double precision(String imageModel) throws IOException {
    Models models = new Models(null, imageModel, List.of(), null);
    try (ImageEncoder encoder = models.forImages("image").openImage()) {
      return precision(image -> OrderedSums.normalize(encoder.encode(image)));
    }
  }

  /** The same by the Euclidean distance between the pixels that the networks are given. */
  public double precisionOfRawPixels() {
    int channels = examples.channels();
    int side = examples.side();
    return precision(image -> Images.planes(image, channels, side, side));
  }

  private double precision(Function<BufferedImage, float[]> encoder) {
    List<Photo> labelled = examples.labelled();
    // Between unit vectors, distance and cosine give the same order.
    int[][] nearest =
        new ExactSearch(encode(labelled, encoder), Similarity.L2_NORM)
            .nearest(encode(examples.heldOut(), encoder), NEIGHBOURS, _ -> true, _ -> {});
    long same = 0;
    for (int query = 0; query < nearest.length; query++) {
      for (int id : nearest[query]) {
        same += labelled.get(id).label().equals(examples.heldOut().get(query).label()) ? 1 : 0;
      }
    }
    return (double) same / nearest.length / NEIGHBOURS;
  }

  private static float[][] encode(List<Photo> photos, Function<BufferedImage, float[]> encoder) {
    return photos.parallelStream().map(Photo::image).map(encoder).toArray(float[][]::new);
  }
}
