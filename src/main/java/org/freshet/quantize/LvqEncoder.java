package org.freshet.quantize;

import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;
import org.freshet.simd.Kernels;

/** Codes vectors into {@link Lvq} rows, one at a time. For one thread. */
@Internal
public final class LvqEncoder {
  private static final Kernels KERNELS = Kernels.best();

  private final Lvq lvq;
  private final byte[] row;
  private final byte[] residualRow;
  private final int[] codes;

  /** What the levels coded so far leave of the vector. */
  private final float[] rest;

  private final float[] rounded;
  private final float[] coded;
  private final float[] meanFromCentre;

  /** An encoder for {@code lvq}. */
  public LvqEncoder(Lvq lvq) {
    this.lvq = lvq;
    this.row = new byte[lvq.rowBytes()];
    this.residualRow = new byte[lvq.residualRowBytes()];
    this.codes = new int[lvq.dims()];
    this.rest = new float[lvq.dims()];
    this.rounded = new float[lvq.dims()];
    this.coded = new float[lvq.dims()];
    this.meanFromCentre = new float[lvq.dims()];
  }

  /** The first-level row of the last vector. The next call to {@link #encode} overwrites it. */
  public byte[] row() {
    return row;
  }

  /** The residual row of the last vector. The next call to {@link #encode} overwrites it. */
  public byte[] residualRow() {
    return residualRow;
  }

  /** Codes {@code vector}, whose components are finite. */
  public void encode(float[] vector) {
    if (!lvq.exact()) {
      encode(vector, KMeans.nearest(lvq.means(), vector), Floats.dot(vector, vector));
      return;
    }
    int exponent = Grid.exponent(vector, lvq.steps());
    Grid.round(vector, exponent, rounded);
    int mean = KMeans.nearest(lvq.means(), rounded);
    if (!Grid.isResolved(rounded, exponent, lvq.means()[mean], lvq.steps())) {
      mean = lvq.means().length - 1;
    }
    // Only unit vectors are decoded to the length that they had.
    double norm = Norms.of(lvq.geometry() == Geometry.SPHERE ? vector : rounded);
    encode(rounded, mean, (float) (norm * norm));
    row[lvq.constantsOffset() + Lvq.GRID] = (byte) exponent;
  }

  private void encode(float[] vector, int meanIndex, float squaredNorm) {
    float[] mean = lvq.means()[meanIndex];
    float[] centre = lvq.centre();
    for (int i = 0; i < rest.length; i++) {
      rest[i] = vector[i] - mean[i];
      meanFromCentre[i] = mean[i] - centre[i];
    }
    float lower = KERNELS.least(rest, 1);
    float upper = -KERNELS.least(rest, -1);
    float step = (float) (((double) upper - lower) / ((1 << lvq.bits()) - 1));
    codeLevel(lvq.bits(), lower, step, row);

    float squaredError = Floats.dot(rest, rest);
    float bias = Floats.dot(coded, coded) + 2 * Floats.dot(meanFromCentre, coded) - squaredError;
    int constants = lvq.constantsOffset();
    BitUtil.VH_LE_FLOAT.set(row, constants + Lvq.LOWER, lower);
    BitUtil.VH_LE_FLOAT.set(row, constants + Lvq.STEP, step);
    BitUtil.VH_LE_FLOAT.set(row, constants + Lvq.BIAS, bias);
    BitUtil.VH_LE_FLOAT.set(row, constants + Lvq.SQUARED_NORM, squaredNorm);
    BitUtil.VH_LE_FLOAT.set(row, constants + Lvq.SQUARED_ERROR, squaredError);
    BitUtil.VH_LE_SHORT.set(row, constants + Lvq.MEAN, (short) meanIndex);

    if (lvq.residualBits() > 0) {
      codeLevel(lvq.residualBits(), -step / 2, lvq.residualStep(step), residualRow);
    }
  }

  /** Rounds {@link #rest} to a grid, into {@link #coded}, and leaves the error in its place. */
  private void codeLevel(int bits, float lower, float step, byte[] target) {
    KERNELS.round(rest, lower, step, (1 << bits) - 1, codes, coded);
    lvq.layout().write(codes, bits, target);
  }
}
