package org.freshet.stage.lists;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.function.ToDoubleFunction;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Norms;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.SignKernels;

/**
 * Centroids as a writer holds them: rotated differences from a mean. Each is rounded to a few
 * planes of signs and <em>is</em> that rounded vector, so the kernel that scans codes also ranks
 * centroids, with no error but the table's. Safe for many threads.
 */
final class Centroids {
  static final int MIN_PLANES = 2;
  static final int MAX_PLANES = 4;

  // By planes: half of the best spacing for normal values of variance 1, and the squared error that
  // it leaves. From "Quantizing for Minimum Distortion".
  private static final float[] HALF_SPACING = {0, 0.798f, 0.498f, 0.293f, 0.168f};
  private static final float[] SQUARED_ERROR = {1, 0.363f, 0.119f, 0.0374f, 0.0115f};

  /** Planes are added until rounding makes the squared residuals no more than this share longer. */
  private static final float MAX_ROUNDING = 0.05f;

  private static final SignKernels KERNELS = SignKernels.best();

  private final SignBlock layout;

  /**
   * The level of each centroid in each dimension, a byte each. Floats would not stay in a cache.
   */
  private final int[] levels;

  /** By centroid, half the spacing of its levels. */
  private final float[] steps;

  /** Outside the heap, like mapped codes: a kernel that has met both kinds is slower. */
  private final MemorySegment blocks;

  private Centroids(SignBlock layout, int size) {
    this.layout = layout;
    this.levels = new int[Math.multiplyExact(size, layout.padded() / 4)];
    this.steps = new float[size];
    this.blocks = Arena.ofAuto().allocate((long) SignBlock.blocksFor(size) * layout.bytes());
  }

  /** Rounds some points. */
  static Centroids round(float[][] points, int planes) {
    SignBlock layout = new SignBlock(points[0].length, planes, false);
    Centroids centroids = new Centroids(layout, points.length);
    float[] rounded = new float[layout.padded()];
    for (int centroid = 0; centroid < points.length; centroid++) {
      centroids.round(centroid, points[centroid], rounded);
    }
    return centroids;
  }

  /** Those that {@link #write} wrote at the start of some memory. */
  static Centroids read(SignBlock layout, float[] squaredLengths, MemorySegment written) {
    Centroids centroids = new Centroids(layout, squaredLengths.length);
    centroids.blocks.copyFrom(written.asSlice(0, centroids.bytes()));
    for (int centroid = 0; centroid < squaredLengths.length; centroid++) {
      centroids.blocks.set(Rows.FLOAT, centroids.termAt(centroid), squaredLengths[centroid]);
      centroids.decode(centroid);
    }
    return centroids;
  }

  /** How many planes centroids need, given their mean squared length and that of the residuals. */
  static int planesFor(double squaredLength, double squaredResidual) {
    int planes = MIN_PLANES;
    while (planes < MAX_PLANES
        && SQUARED_ERROR[planes] * squaredLength > MAX_ROUNDING * squaredResidual) {
      planes++;
    }
    return planes;
  }

  private void round(int centroid, float[] point, float[] rounded) {
    int top = (1 << layout.planes()) - 1;
    float step =
        (float) (HALF_SPACING[layout.planes()] * Norms.of(point) / Math.sqrt(point.length));
    step = Float.isFinite(step * top) ? step : 0;
    float scale = 0.5f / step;
    int groups = point.length / 4;
    int at = centroid * groups;
    for (int bit = 0; bit < 4; bit++) {
      for (int group = 0; group < groups; group++) {
        int level =
            Math.clamp((int) (point[bit * groups + group] * scale + (top + 1) / 2f), 0, top);
        levels[at + group] |= level << (Byte.SIZE * bit);
      }
    }
    for (int column = 0; column < layout.columns(); column++) {
      int low = levels[at + SignBlock.lowGroup(column)];
      int high = levels[at + SignBlock.lowGroup(column) + 4];
      for (int plane = layout.planes() - 1; plane >= 0; plane--, low >>>= 1, high >>>= 1) {
        byte bits = (byte) (gather(low) | (gather(high) << 4));
        blocks.set(ValueLayout.JAVA_BYTE, bitsAt(centroid, plane, column), bits);
      }
    }
    steps[centroid] = step;
    point(centroid, rounded);
    // These make an estimate a squared distance, but for the vector's own squared length.
    blocks.set(Rows.FLOAT, termAt(centroid), Floats.dot(rounded, rounded));
    blocks.set(Rows.FLOAT, factorAt(centroid), 2 * step);
  }

  private void decode(int centroid) {
    int at = centroid * (layout.padded() / 4);
    for (int column = 0; column < layout.columns(); column++) {
      int low = 0;
      int high = 0;
      for (int plane = 0; plane < layout.planes(); plane++) {
        int bits = blocks.get(ValueLayout.JAVA_BYTE, bitsAt(centroid, plane, column));
        low = 2 * low + spread(bits);
        high = 2 * high + spread(bits >> 4);
      }
      levels[at + SignBlock.lowGroup(column)] = low;
      levels[at + SignBlock.lowGroup(column) + 4] = high;
    }
    steps[centroid] = blocks.get(Rows.FLOAT, factorAt(centroid)) / 2;
  }

  /** The lowest bits of four bytes, as four bits. */
  private static int gather(int bytes) {
    return ((bytes & 0x01010101) * 0x10204080) >>> 28;
  }

  /** The inverse of that. */
  private static int spread(int bits) {
    return ((bits & 0xF) * 0x204081) & 0x01010101;
  }

  private long bitsAt(int centroid, int plane, int column) {
    return blockOf(centroid)
        + SignBlock.bitsAt(plane * layout.columns() + column, centroid % SignBlock.CODES);
  }

  private long blockOf(int centroid) {
    return (long) (centroid / SignBlock.CODES) * layout.bytes();
  }

  private long termAt(int centroid) {
    return blockOf(centroid) + layout.termsAt() + (long) (centroid % SignBlock.CODES) * Float.BYTES;
  }

  private long factorAt(int centroid) {
    return termAt(centroid) + layout.factorsAt() - layout.termsAt();
  }

  int size() {
    return steps.length;
  }

  SignBlock layout() {
    return layout;
  }

  long bytes() {
    return blocks.byteSize();
  }

  /** Writes a centroid to an array of the padded length, and returns that. */
  float[] point(int centroid, float[] point) {
    int top = (1 << layout.planes()) - 1;
    KERNELS.unpackGroups(levels, centroid * (point.length / 4), top, steps[centroid], point);
    return point;
  }

  /** About the squared error that rounding has left in a centroid. */
  float roundingError(int centroid) {
    return SQUARED_ERROR[layout.planes()] * blocks.get(Rows.FLOAT, termAt(centroid));
  }

  float[] squaredLengths() {
    float[] squaredLengths = new float[size()];
    for (int centroid = 0; centroid < size(); centroid++) {
      squaredLengths[centroid] = blocks.get(Rows.FLOAT, termAt(centroid));
    }
    return squaredLengths;
  }

  /** Sets the squared distances of some blocks from a table's vector, less its squared length. */
  void estimate(SignTable table, int firstBlock, int count, float[] out, int at) {
    table.estimate(layout, blocks, (long) firstBlock * layout.bytes(), count, 0, 0, out, at);
  }

  /** Writes the blocks, each centroid with the term that a search wants. */
  void write(ToDoubleFunction<float[]> term, MemorySegment out) {
    out.copyFrom(blocks);
    float[] point = new float[layout.padded()];
    for (int centroid = 0; centroid < size(); centroid++) {
      out.set(Rows.FLOAT, termAt(centroid), (float) term.applyAsDouble(point(centroid, point)));
    }
  }
}
