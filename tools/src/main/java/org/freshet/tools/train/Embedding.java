package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import java.util.List;
import java.util.Map;
import org.freshet.tools.encode.OnnxFile;

/**
 * Makes an encoder of a {@link Discriminator}. An image's looks are the principal components of the
 * last two layers. With classes, their probabilities go into the vector too: they bring a class
 * together, and the looks order it.
 */
final class Embedding {
  /** It lets more than the first few components count. */
  private static final float WHITENING = 0.25f;

  /** Scores are divided by this, so that an image between two classes stays between them. */
  private static final float TEMPERATURE = 3;

  private static final Map<String, List<Integer>> ALONG_ROWS = Map.of("axis", List.of(1));

  private Embedding() {}

  /** The ONNX file. {@code sample} is the network's verdict on images that are like all. */
  static byte[] toOnnx(
      Discriminator network, Discriminator.Verdict sample, int channels, int side, int dims) {
    OnnxFile file = new OnnxFile().input("image", OnnxFile.ANY, channels, side, side);
    file.weights("white", new float[] {1}).node("Sub", List.of("white", "image"), "ink", Map.of());
    network.addTo(file, "ink");

    NDArray layers = unit(sample.features()).concat(unit(sample.hidden()), 1);
    Affine looks = Components.of(layers, dims, WHITENING);
    List<String> both =
        List.of(unit(file, Discriminator.FEATURES), unit(file, Discriminator.HIDDEN));
    file.node("Concat", both, "layers", ALONG_ROWS);
    if (sample.scores().size(1) == 1) {
      looks.addTo(file, "Gemm", Affine.BY_ROWS, "layers", "vector");
      return file.toBytes("vector");
    }

    looks.addTo(file, "Gemm", Affine.BY_ROWS, "layers", "looks");
    file.weights("temperature", new float[] {TEMPERATURE})
        .node("Div", List.of(Discriminator.SCORES, "temperature"), "softened", Map.of())
        .node("Softmax", List.of("softened"), "classes", ALONG_ROWS)
        .node("Concat", List.of(unit(file, "looks"), "classes"), "joined", ALONG_ROWS);
    NDArray joined =
        unit(looks.apply(layers)).concat(sample.scores().div(TEMPERATURE).softmax(1), 1);
    Components.of(joined, dims, 0).addTo(file, "Gemm", Affine.BY_ROWS, "joined", "vector");
    return file.toBytes("vector");
  }

  private static NDArray unit(NDArray rows) {
    return rows.normalize(2, 1);
  }

  private static String unit(OnnxFile file, String rows) {
    file.node("LpNormalization", List.of(rows), rows + ".unit", ALONG_ROWS);
    return rows + ".unit";
  }
}
