package org.freshet.tools.encode;

import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.TensorInfo;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.encode.Network.Tensor;
import org.freshet.tools.image.Images;
import org.freshet.tools.math.OrderedSums;

/**
 * Takes an image's vector from layers of an ONNX network. Each layer is averaged over the image's
 * positions and scaled to unit length, so that all weigh the same, and they are joined end to end.
 */
final class ImageNetwork implements ImageEncoder {
  /** For a network that takes images of any size. */
  private static final int USUAL_SIDE = 224;

  private static final int LAYERS_IN_ERRORS = 20;

  private final Network network;
  private final List<String> layers;
  private final PixelScale scale;
  private final String input;
  private final boolean channelsLast;
  private final int channels;
  private final int height;
  private final int width;
  private final int dims;

  private ImageNetwork(Path file, Network network, List<String> layers, PixelScale scale)
      throws IOException {
    this.network = network;
    this.layers = layers.isEmpty() ? List.of(network.outputs().getFirst()) : layers;
    this.scale = scale;
    input = network.inputs().keySet().stream().findFirst().orElse("");
    long[] shape =
        network.inputs().size() == 1
                && network.inputs().get(input).getInfo() instanceof TensorInfo info
                && info.type == OnnxJavaType.FLOAT
            ? info.getShape()
            : new long[0];
    if (shape.length != 4) {
      throw new IOException(
          file
              + " must take one batch of images, as floats, but takes "
              + network.inputs().keySet());
    }
    channelsLast = !isChannels(shape[1]) && isChannels(shape[3]);
    channels = sizeOr(shape[channelsLast ? 3 : 1], 3);
    height = sizeOr(shape[channelsLast ? 1 : 2], USUAL_SIDE);
    width = sizeOr(shape[channelsLast ? 2 : 3], USUAL_SIDE);
    if (!isChannels(channels)) {
      throw new IOException(file + " must take images of 1 or 3 channels but takes " + channels);
    }
    dims = encode(new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB)).length;
  }

  /** Opens a network for the given layers, or for its first output if there are none. */
  static ImageNetwork open(Path file, List<String> layers, PixelScale scale) throws IOException {
    Network network = Network.of(file);
    try {
      List<String> outputs = network.outputs();
      List<String> inner = layers.stream().distinct().filter(l -> !outputs.contains(l)).toList();
      if (!inner.isEmpty()) {
        byte[] model = Files.readAllBytes(file);
        requireLayers(file, OnnxFile.layers(model), inner);
        Network exposed = Network.of(file.toString(), OnnxFile.withOutputs(model, inner));
        network.close();
        network = exposed;
      }
      return new ImageNetwork(file, network, layers, scale);
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(network);
      throw e;
    }
  }

  @Override
  public int dims() {
    return dims;
  }

  @Override
  public float[] encode(BufferedImage image) {
    float[] planes = Images.planes(image, channels, height, width);
    float[] pixels = new float[planes.length];
    int area = height * width;
    for (int i = 0; i < planes.length; i++) {
      int channel = i / area;
      pixels[channelsLast ? (i % area) * channels + channel : i] = scale.apply(planes[i], channel);
    }
    List<Integer> shape =
        channelsLast ? List.of(1, height, width, channels) : List.of(1, channels, height, width);
    List<float[]> parts =
        network.run(Map.of(input, new Tensor<>(FloatBuffer.wrap(pixels), shape)), layers).stream()
            .map(layer -> OrderedSums.normalize(pool(layer)))
            .toList();
    FloatBuffer joined = FloatBuffer.allocate(parts.stream().mapToInt(part -> part.length).sum());
    parts.forEach(joined::put);
    return OrderedSums.normalize(joined.array());
  }

  @Override
  public void close() throws IOException {
    network.close();
  }

  /** Sums each feature over a convolution's grid or a transformer's tokens. */
  private float[] pool(Tensor<FloatBuffer> layer) {
    List<Integer> shape = layer.shape();
    // Converters leave a network's inner layers channels first, whatever its input is.
    boolean featuresFirst =
        shape.size() == 4
            && !(channelsLast
                && shape.get(1).equals(shape.get(2))
                && !shape.get(2).equals(shape.get(3)));
    float[] sums = new float[featuresFirst ? shape.get(1) : shape.isEmpty() ? 1 : shape.getLast()];
    int count = layer.values().remaining();
    int positions = count / sums.length;
    for (int i = 0; i < count; i++) {
      sums[featuresFirst ? i / positions : i % sums.length] += layer.values().get(i);
    }
    return sums;
  }

  private static void requireLayers(Path file, List<String> present, List<String> wanted)
      throws IOException {
    for (String layer : wanted) {
      if (!present.contains(layer)) {
        throw new IOException(
            "%s has no layer [%s]; its last ones are %s"
                .formatted(
                    file,
                    layer,
                    present.subList(
                        Math.max(0, present.size() - LAYERS_IN_ERRORS), present.size())));
      }
    }
  }

  private static boolean isChannels(long size) {
    return size == 1 || size == 3;
  }

  private static int sizeOr(long size, int fallback) {
    return size > 0 ? Math.toIntExact(size) : fallback;
  }
}
