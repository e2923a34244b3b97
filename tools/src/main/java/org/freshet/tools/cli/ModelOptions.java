package org.freshet.tools.cli;

import java.util.ArrayList;
import java.util.List;
import org.freshet.tools.encode.Models;
import org.freshet.tools.encode.PixelScale;
import picocli.CommandLine.Option;

/** The options that choose encoders. */
final class ModelOptions {
  @Option(
      names = "--text-model",
      paramLabel = "MODEL",
      description =
          "minilm, tfidf, an .onnx file, or a word2vec or GloVe file (default: the index's own, or minilm).")
  String text;

  @Option(
      names = "--image-model",
      paramLabel = "MODEL",
      description =
          "pixels, or an .onnx file such as train writes (default: the index's own, or pixels).")
  String image;

  @Option(
      names = "--layer",
      paramLabel = "NAME",
      description =
          "A layer of the image model to pool; repeat it for several (default: its output).")
  List<String> layers = new ArrayList<>();

  @Option(
      names = "--pixels",
      paramLabel = "SCALE",
      description =
          "What the image model takes: unit (0 to 1, the default), signed, byte or imagenet.")
  PixelScale pixels;

  Models models() {
    return new Models(text, image, layers, pixels);
  }
}
