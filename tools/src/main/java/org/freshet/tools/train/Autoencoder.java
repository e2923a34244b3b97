package org.freshet.tools.train;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.LambdaBlock;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.Trainer;
import ai.djl.training.initializer.XavierInitializer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import java.util.List;
import java.util.Map;
import java.util.Random;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.encode.OnnxFile;
import org.freshet.tools.image.Images;
import org.freshet.tools.io.Progress;

/**
 * A denoising autoencoder: two convolutions and a linear layer encode an image of which patches are
 * hidden, and two linear layers must draw the whole of it. The encoding half is saved as ONNX, so
 * that only training needs PyTorch.
 */
final class Autoencoder {
  static final int BATCH = 32;

  private static final int DECODER_UNITS = 512;
  private static final float LEARNING_RATE = 2e-3f;
  private static final int PATCH = 4;
  private static final float MOST_HIDDEN = 0.3f;
  private static final double NOISE = 0.0375;
  private static final int CENTRING_IMAGES = 2048;

  private final Examples examples;
  private final int side;
  private final int channels;
  private final Random random = new Random(1);
  private final Block first = convolution(32);
  private final Block second = convolution(64);
  private final Block code;
  private final Block encoder;

  Autoencoder(Examples examples, int dims) {
    this.examples = examples;
    side = examples.side();
    channels = examples.channels();
    code = Linear.builder().setUnits(dims).build();
    encoder =
        new SequentialBlock()
            .addAll(
                first,
                Activation.reluBlock(),
                second,
                Activation.reluBlock(),
                Blocks.batchFlattenBlock(),
                code);
  }

  /** Trains on so many batches, and returns the encoder's ONNX file. */
  byte[] train(int steps) {
    Engine.getEngine(Training.ENGINE).setRandomSeed(1);
    Optimizer adam =
        Optimizer.adam()
            .optLearningRateTracker(
                (_, step) -> LEARNING_RATE * Math.max(0.02f, 1 - (float) step / steps))
            .build();
    DefaultTrainingConfig config =
        new DefaultTrainingConfig(Loss.sigmoidBinaryCrossEntropyLoss())
            .optOptimizer(adam)
            .optInitializer(new XavierInitializer(), Parameter.Type.WEIGHT);
    try (Model model = Model.newInstance("autoencoder", Training.ENGINE)) {
      model.setBlock(
          new SequentialBlock()
              .addAll(
                  encoder,
                  LambdaBlock.singleton(Autoencoder::blurredDirections),
                  Linear.builder().setUnits(DECODER_UNITS).build(),
                  Activation.reluBlock(),
                  Linear.builder().setUnits((long) channels * side * side).build()));
      try (Trainer trainer = model.newTrainer(config);
          ProgressBar bar = Progress.bar("Training", steps)) {
        trainer.initialize(new Shape(BATCH, channels, side, side));
        for (int step = 0; step < steps; step++) {
          learn(trainer);
          bar.step();
        }
        return export(trainer.getManager());
      }
    }
  }

  private void learn(Trainer trainer) {
    try (NDManager memory = trainer.getManager().newSubManager()) {
      float[] whole = randomImages(BATCH);
      NDArray target = memory.create(whole, new Shape(BATCH, (long) channels * side * side));
      NDArray input = input(memory, hidePatches(whole.clone()));
      try (GradientCollector gradients = trainer.newGradientCollector()) {
        NDList drawn = trainer.forward(new NDList(input));
        gradients.backward(trainer.getLoss().evaluate(new NDList(target), drawn));
      }
      trainer.step();
    }
  }

  /**
   * The decoder sees only the direction of each code from the mean, and that with noise, so that
   * images with a high cosine must be drawn alike. A longer code bears more noise.
   */
  private static NDArray blurredDirections(NDArray codes) {
    NDArray centred = codes.sub(codes.mean(new int[] {0}));
    NDArray scale = centred.square().mean(new int[] {1}, true).add(1e-6f).sqrt();
    float deviation = (float) (NOISE * Math.sqrt((double) codes.getShape().get(1)));
    return centred.div(scale).add(codes.getManager().randomNormal(codes.getShape()).mul(deviation));
  }

  private float[] randomImages(int count) {
    int length = channels * side * side;
    float[] pixels = new float[count * length];
    for (int i = 0; i < count; i++) {
      var image = examples.training().get(random.nextInt(examples.training().size())).image();
      System.arraycopy(Images.planes(image, channels, side, side), 0, pixels, i * length, length);
    }
    return pixels;
  }

  /** To fill in what it cannot see, the network must learn what kind of thing is shown. */
  private float[] hidePatches(float[] pixels) {
    int area = side * side;
    int patchesASide = side / PATCH;
    boolean[] hidden = new boolean[patchesASide * patchesASide];
    for (int start = 0; start < pixels.length; start += channels * area) {
      float share = random.nextFloat(MOST_HIDDEN);
      for (int patch = 0; patch < hidden.length; patch++) {
        hidden[patch] = random.nextFloat() < share;
      }
      for (int i = 0; i < channels * area; i++) {
        if (hidden[(i % area) / side / PATCH * patchesASide + (i % side) / PATCH]) {
          pixels[start + i] = 1;
        }
      }
    }
    return pixels;
  }

  /** White is zero, like the convolutions' padding, since that is the usual background. */
  private NDArray input(NDManager memory, float[] pixels) {
    long count = pixels.length / (channels * side * side);
    return memory.create(pixels, new Shape(count, channels, side, side)).sub(1);
  }

  private byte[] export(NDManager memory) {
    NDList sample = new NDList(input(memory, randomImages(CENTRING_IMAGES)));
    // Directions were learned from the mean, so that becomes the origin.
    NDArray mean =
        encoder
            .forward(new ParameterStore(memory, false), sample, false)
            .head()
            .mean(new int[] {0});
    Map<String, List<Integer>> halving =
        Map.of("strides", List.of(2, 2), "pads", List.of(1, 1, 1, 1));
    OnnxFile file = new OnnxFile().input("image", OnnxFile.ANY, channels, side, side);
    file.weights("white", new float[] {1}).weights("mean", mean.toFloatArray(), mean.size());
    return file.node("Sub", List.of("image", "white"), "ink", Map.of())
        .node("Conv", withParameters(file, "ink", first), "conv1", halving)
        .node("Relu", List.of("conv1"), "relu1", Map.of())
        .node("Conv", withParameters(file, "relu1", second), "conv2", halving)
        .node("Relu", List.of("conv2"), "relu2", Map.of())
        .node("Flatten", List.of("relu2"), "features", Map.of())
        .node("Gemm", withParameters(file, "features", code), "code", Map.of("transB", List.of(1)))
        .node("Sub", List.of("code", "mean"), "vector", Map.of())
        .toBytes("vector");
  }

  /** Adds a layer's parameters to the file, and returns the names of the layer's inputs. */
  private static List<String> withParameters(OnnxFile file, String input, Block layer) {
    for (String name : List.of("weight", "bias")) {
      NDArray values = layer.getParameters().get(name).getArray();
      file.weights(input + "." + name, values.toFloatArray(), values.getShape().getShape());
    }
    return List.of(input, input + ".weight", input + ".bias");
  }

  private static Block convolution(int filters) {
    return Conv2d.builder()
        .setFilters(filters)
        .setKernelShape(new Shape(3, 3))
        .optStride(new Shape(2, 2))
        .optPadding(new Shape(1, 1))
        .build();
  }
}
