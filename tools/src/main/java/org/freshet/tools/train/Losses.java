package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.nn.Activation;

/** What a {@link Gan} minimises. Each argument has a row for an image. */
final class Losses {
  /** The probability at which the network's own guess serves as a label. */
  private static final float SURE = 0.9f;

  private static final float TEMPERATURE = 0.2f;
  private static final int[] ROWS = {0};
  private static final int[] COLUMNS = {1};

  private Losses() {}

  /** The cross-entropy of scores. A row of {@code truth} has a 1 for its class, or none. */
  static NDArray classes(NDArray scores, NDArray truth) {
    return scores.logSoftmax(1).mul(truth).sum(COLUMNS).mean().neg();
  }

  /**
   * Real images are to be of some class, and generated ones of none. From "Improved Techniques for
   * Training GANs", as is {@link #likeness}.
   */
  static NDArray forgeries(NDArray realScores, NDArray generatedScores) {
    return Activation.softPlus(oddsOfAnyClass(realScores).neg())
        .mean()
        .add(Activation.softPlus(oddsOfAnyClass(generatedScores)).mean());
  }

  /** Generated images are to have the mean features of real ones. */
  static NDArray likeness(NDArray generatedFeatures, NDArray realFeatures) {
    return generatedFeatures.mean(ROWS).sub(realFeatures.stopGradient().mean(ROWS)).square().mean();
  }

  /**
   * A distorted image is to keep the class that it surely has. From "FixMatch: Simplifying
   * Semi-Supervised Learning with Consistency and Confidence".
   */
  static NDArray guesses(NDArray plainScores, NDArray distortedScores) {
    NDArray guessed = plainScores.stopGradient().softmax(1).gt(SURE);
    return classes(distortedScores, guessed.toType(DataType.FLOAT32, false));
  }

  /**
   * Each view of an image is to pick out the other from its batch. From "A Simple Framework for
   * Contrastive Learning of Visual Representations".
   */
  static NDArray views(NDArray plainSignatures, NDArray distortedSignatures) {
    NDArray cosines =
        plainSignatures.normalize(2, 1).matMul(distortedSignatures.normalize(2, 1).transpose());
    NDArray scores = cosines.div(TEMPERATURE);
    NDArray own = scores.getManager().eye((int) scores.size(0));
    return classes(scores, own).add(classes(scores.transpose(), own)).div(2);
  }

  private static NDArray oddsOfAnyClass(NDArray scores) {
    return scores.sub(scores.logSoftmax(1)).mean(COLUMNS);
  }
}
