package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import java.util.List;
import java.util.Map;
import org.freshet.tools.encode.OnnxFile;

/** Three convolutions and a hidden layer, which score an image for each class. */
final class Discriminator extends AbstractBlock {
  static final int UNITS = 256;

  // The names of its values in an ONNX file.
  static final String FEATURES = "features";
  static final String HIDDEN = "hidden";
  static final String SCORES = "scores";

  private static final int SIGNATURE = 64;
  private static final float EPSILON = 1e-5f;

  /**
   * What it makes of some images, a row for each.
   *
   * @param features those of the last convolution
   * @param scores the logarithm of each class's odds against the image's being generated
   * @param signatures what two views of one image are to have in common
   */
  record Verdict(NDArray features, NDArray hidden, NDArray scores, NDArray signatures) {
    Verdict(NDList outputs) {
      this(outputs.get(0), outputs.get(1), outputs.get(2), outputs.get(3));
    }
  }

  /** Weights, a normalisation over the batch, and a rectifier. */
  private record Layer(Block weights, Block norm) {
    Layer(Block weights) {
      this(weights, BatchNorm.builder().optEpsilon(EPSILON).build());
    }

    Block block() {
      return new SequentialBlock().addAll(weights, norm, Activation.reluBlock());
    }
  }

  private final List<Layer> convolutions =
      List.of(convolution(32, 5), convolution(64, 3), convolution(128, 3));
  private final Layer dense = new Layer(Linear.builder().setUnits(UNITS).optBias(false).build());
  private final Block features;
  private final Block hidden;
  private final Block scores;
  private final Block signatures;

  /** Without labels, all real images are of one class. */
  Discriminator(int classes) {
    features =
        addChildBlock(
            FEATURES,
            new SequentialBlock()
                .addAll(convolutions.stream().map(Layer::block).toList())
                .add(Blocks.batchFlattenBlock()));
    hidden = addChildBlock(HIDDEN, dense.block());
    scores = addChildBlock(SCORES, Linear.builder().setUnits(classes).build());
    signatures =
        addChildBlock(
            "signatures",
            new SequentialBlock()
                .addAll(
                    Linear.builder().setUnits(UNITS).build(),
                    Activation.reluBlock(),
                    Linear.builder().setUnits(SIGNATURE).build()));
  }

  private static Layer convolution(int filters, int kernel) {
    return new Layer(
        Conv2d.builder()
            .setFilters(filters)
            .setKernelShape(new Shape(kernel, kernel))
            .optStride(new Shape(2, 2))
            .optPadding(new Shape(kernel / 2, kernel / 2))
            .optBias(false)
            .build());
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList images, boolean training, PairList<String, Object> options) {
    NDList seen = features.forward(store, images, training);
    NDList units = hidden.forward(store, seen, training);
    return new NDList(
        seen.head(),
        units.head(),
        scores.forward(store, units, training).head(),
        signatures.forward(store, units, training).head());
  }

  @Override
  protected void initializeChildBlocks(NDManager memory, DataType type, Shape... images) {
    features.initialize(memory, type, images);
    hidden.initialize(memory, type, features.getOutputShapes(images));
    Shape units = new Shape(images[0].get(0), UNITS);
    scores.initialize(memory, type, units);
    signatures.initialize(memory, type, units);
  }

  @Override
  public Shape[] getOutputShapes(Shape[] images) {
    Shape[] units = {new Shape(images[0].get(0), UNITS)};
    return new Shape[] {
      features.getOutputShapes(images)[0],
      units[0],
      scores.getOutputShapes(units)[0],
      signatures.getOutputShapes(units)[0]
    };
  }

  /** Adds the nodes that lead from an image's ink to its features, hidden units and scores. */
  void addTo(OnnxFile file, String ink) {
    String input = ink;
    for (Layer layer : convolutions) {
      int pad = (int) parameter(layer.weights, "weight").getShape().get(2) / 2;
      String output = "conv" + (convolutions.indexOf(layer) + 1);
      Map<String, List<Integer>> halving =
          Map.of("strides", List.of(2, 2), "pads", List.of(pad, pad, pad, pad));
      add(file, "Conv", halving, input, layer, output);
      input = output;
    }
    file.node("Flatten", List.of(input), FEATURES, Map.of());
    add(file, "Gemm", Affine.BY_ROWS, FEATURES, dense, HIDDEN);
    new Affine(parameter(scores, "weight"), parameter(scores, "bias"))
        .addTo(file, "Gemm", Affine.BY_ROWS, HIDDEN, SCORES);
  }

  /** The normalisation is fixed by now, and becomes a part of the weights. */
  private static void add(
      OnnxFile file,
      String operator,
      Map<String, List<Integer>> attributes,
      String input,
      Layer layer,
      String output) {
    NDArray weights = parameter(layer.weights, "weight");
    NDArray scale =
        parameter(layer.norm, "gamma").div(parameter(layer.norm, "runningVar").add(EPSILON).sqrt());
    new Affine(
            weights.reshape(scale.size(), -1).mul(scale.expandDims(1)).reshape(weights.getShape()),
            parameter(layer.norm, "beta").sub(parameter(layer.norm, "runningMean").mul(scale)))
        .addTo(file, operator, attributes, input, output + ".sum");
    file.node("Relu", List.of(output + ".sum"), output, Map.of());
  }

  private static NDArray parameter(Block layer, String name) {
    return layer.getParameters().get(name).getArray();
  }
}
