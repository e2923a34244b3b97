package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import java.util.Arrays;
import org.freshet.tools.math.OrderedSums;

/** The principal components of some rows, by subspace iteration. */
final class Components {
  private static final int ITERATIONS = 8;

  /** Less than this share of the whole variance is noise, as there is with very few images. */
  private static final float FAINT = 1e-5f;

  private Components() {}

  /**
   * The map to so many of them, which takes the mean to the origin.
   *
   * @param whitening from 0, which keeps each one's variance, to 1, which makes them equal
   */
  static Affine of(NDArray rows, int count, float whitening) {
    NDArray mean = rows.mean(new int[] {0}, true);
    NDArray centred = rows.sub(mean);
    NDArray covariance = centred.transpose().matMul(centred).div(rows.size(0));
    float floor = FAINT * centred.square().sum().getFloat() / rows.size(0) + Float.MIN_NORMAL;
    NDArray axes = rows.getManager().randomNormal(new Shape(count, rows.size(1)));
    for (int i = 0; i < ITERATIONS; i++) {
      axes = orthonormal(axes.matMul(covariance).div(floor).add(axes));
    }
    NDArray variances = axes.matMul(covariance).mul(axes).sum(new int[] {1}, true).add(floor);
    NDArray weights = axes.div(variances.pow(whitening / 2));
    return new Affine(weights, weights.matMul(mean.transpose()).neg().flatten());
  }

  private static NDArray orthonormal(NDArray matrix) {
    int length = (int) matrix.size(1);
    float[] all = matrix.toFloatArray();
    float[][] rows = new float[all.length / length][];
    for (int row = 0; row < rows.length; row++) {
      float[] own = Arrays.copyOfRange(all, row * length, (row + 1) * length);
      for (int before = 0; before < row; before++) {
        float overlap = (float) OrderedSums.dot(own, rows[before]);
        for (int i = 0; i < length; i++) {
          own[i] -= overlap * rows[before][i];
        }
      }
      rows[row] = OrderedSums.normalize(own);
    }
    return matrix.getManager().create(rows);
  }
}
