package org.freshet.tools.train;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDArrays;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.initializer.XavierInitializer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.io.Progress;
import org.freshet.tools.train.Discriminator.Verdict;

/**
 * Trains a {@link Discriminator} against a generator of images, and on two views of each real one.
 * With labels, it also learns their classes, and passes those on to the images without.
 */
final class Gan implements AutoCloseable {
  /** The images in a step whose labels are not used. Each is seen twice. */
  static final int UNLABELLED = 96;

  private static final int LABELLED = 32;
  private static final int GENERATED = 32;
  private static final int NOISE = 64;
  private static final int SAMPLE = 4096;
  private static final int SAMPLE_PART = 256;
  private static final int WARM_UP_STEPS = 50;
  private static final float LEARNING_RATE = 3e-3f;
  private static final float FORGERIES_WEIGHT = 0.3f;
  private static final float VIEWS_WEIGHT = 0.5f;

  private final List<Photo> images;
  private final Labels labels;
  private final int channels;
  private final int side;
  private final int steps;
  private final Random random = new Random(1);
  private final Discriminator network;
  private final Trainer discriminator;
  private final Trainer generator;

  /** For one training of so many steps. */
  Gan(Examples examples, Labels labels, int steps) {
    this.images = examples.training();
    this.labels = labels;
    this.channels = examples.channels();
    this.side = examples.side();
    this.steps = steps;
    Engine.getEngine(Training.ENGINE).setRandomSeed(1);
    network = new Discriminator(Math.max(1, labels.classes().size()));
    discriminator = trainer(network, 0.9f, new Shape(LABELLED, channels, side, side));
    // Its opponent changes, so it keeps less momentum.
    generator = trainer(generator(), 0.5f, new Shape(GENERATED, NOISE));
  }

  /** Trains, and returns the encoder's ONNX file. */
  byte[] train(int dims) {
    return train("Training", dims, this::learnFromAll);
  }

  /** The same with nothing but the images that have labels, to compare with. */
  byte[] trainOnLabelsAlone(int dims) {
    return train("Training on the labels alone", dims, (memory, _) -> learnFromLabels(memory));
  }

  private interface Lesson {
    /** {@code progress} goes from 0 to 1. */
    void learn(NDManager memory, float progress);
  }

  private byte[] train(String title, int dims, Lesson lesson) {
    try (ProgressBar bar = Progress.bar(title, steps)) {
      for (int step = 0; step < steps; step++) {
        try (NDManager memory = discriminator.getManager().newSubManager()) {
          lesson.learn(memory, (float) step / steps);
        }
        bar.step();
      }
    }
    network.freezeParameters(true);
    return Embedding.toOnnx(network, judgeSample(), channels, side, dims);
  }

  /** In parts, since the inner layers of an image take many times the room of its outputs. */
  private Verdict judgeSample() {
    List<NDList> parts = new ArrayList<>();
    for (int judged = 0; judged < SAMPLE; judged += SAMPLE_PART) {
      try (NDManager memory = discriminator.getManager().newSubManager()) {
        Batch batch = new Batch(SAMPLE_PART, channels, side, random);
        for (int i = 0; i < SAMPLE_PART; i++) {
          batch.add(anyOf(images));
        }
        parts.add(memory.ret(discriminator.evaluate(new NDList(batch.toArray(memory)))));
      }
    }
    NDList whole = new NDList();
    for (int output = 0; output < parts.getFirst().size(); output++) {
      NDList rows = new NDList();
      for (NDList part : parts) {
        rows.add(part.get(output));
      }
      whole.add(NDArrays.concat(rows));
    }
    return new Verdict(whole);
  }

  /** All images go through the network together, or its normalisation would tell them apart. */
  private void learnFromAll(NDManager memory, float progress) {
    Batch batch =
        new Batch(2 * UNLABELLED + (labels.isEmpty() ? 0 : LABELLED), channels, side, random);
    List<Photo> chosen = random.ints(UNLABELLED, 0, images.size()).mapToObj(images::get).toList();
    chosen.forEach(batch::addNudged);
    chosen.forEach(batch::addDistorted);
    NDArray truth = labels.isEmpty() ? null : addLabelled(batch, memory);
    try (GradientCollector gradients = discriminator.newGradientCollector()) {
      NDArray generated =
          generator
              .forward(new NDList(memory.randomNormal(new Shape(GENERATED, NOISE))))
              .head()
              .reshape(GENERATED, channels, side, side);
      Verdict all =
          new Verdict(
              discriminator.forward(
                  new NDList(batch.toArray(memory).concat(generated.stopGradient()))));
      NDArray forged = all.scores().get("{}:", -GENERATED);
      NDArray loss =
          Losses.forgeries(plain(all.scores()), forged)
              .mul(FORGERIES_WEIGHT)
              .add(
                  Losses.views(plain(all.signatures()), distorted(all.signatures()))
                      .mul(VIEWS_WEIGHT));
      if (truth != null) {
        // The first guesses are poor, so they come to count over the first quarter.
        NDArray guesses = Losses.guesses(plain(all.scores()), distorted(all.scores()));
        NDArray labelled = all.scores().get("{}:{}", 2 * UNLABELLED, 2 * UNLABELLED + LABELLED);
        loss =
            loss.add(Losses.classes(labelled, truth)).add(guesses.mul(Math.min(1, 4 * progress)));
      }
      gradients.backward(loss);
      teachGenerator(gradients, generated, plain(all.features()));
    }
    discriminator.step();
    generator.step();
  }

  private void teachGenerator(GradientCollector gradients, NDArray generated, NDArray real) {
    List<Parameter> learning =
        network.getParameters().values().stream().filter(Parameter::requiresGradient).toList();
    learning.forEach(parameter -> parameter.freeze(true));
    Verdict verdict = new Verdict(discriminator.evaluate(new NDList(generated)));
    gradients.backward(Losses.likeness(verdict.features(), real));
    learning.forEach(parameter -> parameter.freeze(false));
  }

  private void learnFromLabels(NDManager memory) {
    Batch batch = new Batch(LABELLED, channels, side, random);
    NDArray truth = addLabelled(batch, memory);
    try (GradientCollector gradients = discriminator.newGradientCollector()) {
      Verdict verdict = new Verdict(discriminator.forward(new NDList(batch.toArray(memory))));
      gradients.backward(Losses.classes(verdict.scores(), truth));
    }
    discriminator.step();
  }

  /** Returns their classes, a column for each. A rare class is drawn as often as any. */
  private NDArray addLabelled(Batch batch, NDManager memory) {
    float[][] truth = new float[LABELLED][labels.classes().size()];
    for (float[] row : truth) {
      int own = random.nextInt(row.length);
      row[own] = 1;
      Photo photo = anyOf(labels.classes().get(own));
      if (random.nextBoolean()) {
        batch.addNudged(photo);
      } else {
        batch.addDistorted(photo);
      }
    }
    return memory.create(truth);
  }

  private Photo anyOf(List<Photo> photos) {
    return photos.get(random.nextInt(photos.size()));
  }

  private static NDArray plain(NDArray rows) {
    return rows.get(":{}", UNLABELLED);
  }

  private static NDArray distorted(NDArray rows) {
    return rows.get("{}:{}", UNLABELLED, 2 * UNLABELLED);
  }

  private Block generator() {
    SequentialBlock layers = new SequentialBlock();
    for (int units : List.of(256, 512)) {
      layers.addAll(
          Linear.builder().setUnits(units).build(),
          BatchNorm.builder().build(),
          Activation.reluBlock());
    }
    return layers.addAll(
        Linear.builder().setUnits((long) channels * side * side).build(),
        Activation.sigmoidBlock());
  }

  private Trainer trainer(Block block, float momentum, Shape input) {
    Optimizer adam =
        Optimizer.adam()
            .optBeta1(momentum)
            .optLearningRateTracker(
                (_, step) ->
                    LEARNING_RATE
                        * Math.min(
                            (float) step / WARM_UP_STEPS,
                            Math.max(0.02f, 1 - (float) step / steps)))
            .build();
    Model model = Model.newInstance("gan", Training.ENGINE);
    model.setBlock(block);
    // A trainer must be given a loss, though it is never asked for it.
    Trainer trainer =
        model.newTrainer(
            new DefaultTrainingConfig(Loss.l2Loss())
                .optOptimizer(adam)
                .optInitializer(new XavierInitializer(), Parameter.Type.WEIGHT));
    trainer.initialize(input);
    return trainer;
  }

  @Override
  public void close() {
    for (Trainer trainer : List.of(discriminator, generator)) {
      trainer.close();
      trainer.getModel().close();
    }
  }
}
