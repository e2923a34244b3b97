package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.lucene.index.FloatVectorValues;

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

  private static final int CONSTANT_BYTES = 22;
  private static final int ROW_ALIGNMENT = 32;
  private static final ValueLayout.OfChar MEAN_INDEX =
      ValueLayout.JAVA_CHAR_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

  private static final int MIN_SAMPLE = 4096;
  private static final int SAMPLE_PER_MEAN = 64;

  private final Geometry geometry;
  private final int bits;
  private final int residualBits;
  private final float[] centre;
  private final float[][] means;
  private final TurboLayout layout;
  private final int constantsOffset;

  /**
   * A quantizer as trained earlier. It keeps the arrays.
   *
   * @param centre what is subtracted from a query before it is rounded to integers
   */
  public Lvq(Geometry geometry, int bits, int residualBits, float[] centre, float[][] means) {
    this.geometry = geometry;
    this.bits = bits;
    this.residualBits = residualBits;
    this.centre = centre;
    this.means = means;
    this.layout = new TurboLayout(centre.length);
    this.constantsOffset = layout.planeBytes() * bits / 4;
  }

  /** Learns at most {@code maxMeans} means from {@code vectors}, which are not empty. */
  public static Lvq train(
      FloatVectorValues vectors, Geometry geometry, int bits, int residualBits, int maxMeans)
      throws IOException {
    SplittableRandom random = new SplittableRandom(vectors.size());
    int[] sample =
        TrainingSample.of(vectors, Math.max(MIN_SAMPLE, SAMPLE_PER_MEAN * maxMeans), random);
    KMeans clusters = new KMeans(vectors, sample);
    // A mean takes as much room as eight codes, so it has to serve many.
    int count = Math.min(maxMeans, Math.ceilDiv(vectors.size(), SAMPLE_PER_MEAN));
    float[][] means = clusters.centres(count, random);
    if (geometry != Geometry.INNER_PRODUCT) {
      float[] centre = means.length == 1 ? means[0] : clusters.centres(1, random)[0];
      return new Lvq(geometry, bits, residualBits, centre, means);
    }
    // Against a long mean, the codes of a short vector would say nothing of the vector itself.
    float[] origin = new float[vectors.dimension()];
    float[][] withOrigin = Arrays.copyOf(means, means.length + 1);
    withOrigin[means.length] = origin;
    return new Lvq(geometry, bits, residualBits, origin, withOrigin);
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
