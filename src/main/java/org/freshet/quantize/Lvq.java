package org.freshet.quantize;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import org.apache.lucene.util.BitUtil;
import org.freshet.Internal;

/**
 * A trained quantizer of "Locally-Adaptive Quantization for Streaming Vector Search", and the shape
 * of the rows that it codes vectors into. Immutable.
 *
 * <p>A vector is coded as its difference from the nearest of the {@code means}, on a grid that
 * spans that difference's own least and greatest component. What is left is coded again, on a grid
 * that spans one step of the first.
 *
 * <p>A first-level row holds the planes of the codes, then the constants below, so that a search
 * finds both in the same cache lines. A residual row holds only planes.
 */
@Internal
public final class Lvq {
  /** The first-level grid's lowest value. */
  static final int LOWER = 0;

  /** The first-level grid's step. */
  static final int STEP = 4;

  /** The terms of a squared distance that no query changes; see {@link LvqDistances}. */
  static final int BIAS = 8;

  /** The squared norm of the vector itself. */
  static final int SQUARED_NORM = 12;

  /** The squared distance between the vector and its first-level form. */
  static final int SQUARED_ERROR = 16;

  /** The index of the vector's mean, in 16 bits. */
  static final int MEAN = 20;

  /** The exponent of the vector's {@link Grid}, in a byte; 0 unless the quantizer is exact. */
  static final int GRID = 22;

  private static final int CONSTANT_BYTES = 23;
  private static final int ROW_ALIGNMENT = 32;
  private static final ValueLayout.OfChar MEAN_INDEX =
      ValueLayout.JAVA_CHAR_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  private final Geometry geometry;
  private final int bits;
  private final int residualBits;
  private final boolean exact;
  private final float[] centre;
  private final float[][] means;
  private final TurboLayout layout;
  private final int constantsOffset;

  /**
   * A quantizer as trained earlier. It keeps the arrays.
   *
   * @param centre what is subtracted from a query before it is rounded to integers
   */
  public Lvq(
      Geometry geometry,
      int bits,
      int residualBits,
      boolean exact,
      float[] centre,
      float[][] means) {
    this.geometry = geometry;
    this.bits = bits;
    this.residualBits = residualBits;
    this.exact = exact;
    this.centre = centre;
    this.means = means;
    this.layout = new TurboLayout(centre.length);
    this.constantsOffset = layout.planeBytes() * bits / 4;
  }

  public Geometry geometry() {
    return geometry;
  }

  public int dims() {
    return centre.length;
  }

  public int bits() {
    return bits;
  }

  public int residualBits() {
    return residualBits;
  }

  /**
   * Whether vectors are rounded to a {@link Grid} first, so that an {@link LvqDecoder} gives them
   * back. The last mean is then the origin.
   */
  public boolean exact() {
    return exact;
  }

  /** Not to be changed. */
  public float[] centre() {
    return centre;
  }

  /** Not to be changed. */
  public float[][] means() {
    return means;
  }

  /** The size of a first-level row. */
  public int rowBytes() {
    return Math.ceilDiv(constantsOffset + CONSTANT_BYTES, ROW_ALIGNMENT) * ROW_ALIGNMENT;
  }

  /** The size of a residual row: 0 without a second level. */
  public int residualRowBytes() {
    return layout.planeBytes() * residualBits / 4;
  }

  /** The squared error of the first level, from its row. */
  public float squaredError(byte[] row) {
    return (float) BitUtil.VH_LE_FLOAT.get(row, constantsOffset + SQUARED_ERROR);
  }

  /** The squared norm of a vector, from its first-level row. */
  public float squaredNorm(byte[] row) {
    return (float) BitUtil.VH_LE_FLOAT.get(row, constantsOffset + SQUARED_NORM);
  }

  /** How many steps of the second level the first one spans. */
  int steps() {
    return ((1 << bits) - 1) * ((1 << residualBits) - 1);
  }

  TurboLayout layout() {
    return layout;
  }

  int constantsOffset() {
    return constantsOffset;
  }

  /** One of the float constants of the first-level row at {@code row}. */
  float constant(MemorySegment rows, long row, int which) {
    return rows.get(Rows.FLOAT, row + constantsOffset + which);
  }

  int meanIndex(MemorySegment rows, long row) {
    return rows.get(MEAN_INDEX, row + constantsOffset + MEAN);
  }

  /** Writes the first-level form of the vector whose row is at {@code row} to {@code vector}. */
  void decode(MemorySegment rows, long row, float[] vector) {
    float lower = constant(rows, row, LOWER);
    float step = constant(rows, row, STEP);
    layout.decode(rows, row, bits, lower, step, means[meanIndex(rows, row)], vector);
  }

  /** Adds the second level to a {@link #decode decoded} vector whose first level has this step. */
  void addResidual(MemorySegment residuals, long row, float step, float[] vector) {
    layout.decode(residuals, row, residualBits, -step / 2, residualStep(step), vector, vector);
  }

  float residualStep(float step) {
    return step / ((1 << residualBits) - 1);
  }
}
