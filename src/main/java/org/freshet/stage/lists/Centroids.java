package org.freshet.stage.lists;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.ToDoubleFunction;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Norms;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;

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

  private final SignBlock layout;

  /** Those that were read are decoded when they are first needed. A small flush needs few. */
  private final AtomicReferenceArray<float[]> points;

  /** Outside the heap, like mapped codes: a kernel that has met both kinds is slower. */
  private final MemorySegment blocks;

  private Centroids(SignBlock layout, int size) {
    this.layout = layout;
    this.points = new AtomicReferenceArray<>(size);
    this.blocks = Arena.ofAuto().allocate((long) SignBlock.blocksFor(size) * layout.bytes());
  }

  /** Rounds the points in place, and keeps them. */
  static Centroids round(float[][] points, int planes) {
    SignBlock layout = new SignBlock(points[0].length, planes, false);
    Centroids centroids = new Centroids(layout, points.length);
    int[] levels = new int[layout.padded()];
    for (int centroid = 0; centroid < points.length; centroid++) {
      centroids.round(centroid, points[centroid], levels);
    }
    return centroids;
  }

  /** Those that {@link #write} wrote at the start of some memory. */
  static Centroids read(SignBlock layout, float[] squaredLengths, MemorySegment written) {
    Centroids centroids = new Centroids(layout, squaredLengths.length);
    centroids.blocks.copyFrom(written.asSlice(0, centroids.bytes()));
    for (int centroid = 0; centroid < squaredLengths.length; centroid++) {
      centroids.blocks.set(Rows.FLOAT, centroids.termAt(centroid), squaredLengths[centroid]);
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

  private void round(int centroid, float[] point, int[] levels) {
    int top = (1 << layout.planes()) - 1;
    float step =
        (float) (HALF_SPACING[layout.planes()] * Norms.of(point) / Math.sqrt(point.length));
    step = Float.isFinite(step * top) ? step : 0;
    float scale = 0.5f / step;
    for (int dim = 0; dim < point.length; dim++) {
      levels[dim] = Math.clamp((int) (point[dim] * scale + (top + 1) / 2f), 0, top);
      point[dim] = (2 * levels[dim] - top) * step;
    }
    for (int column = 0; column < layout.columns(); column++) {
      // A byte for each plane, the least significant lowest.
      int planes = 0;
      for (int bit = 0; bit < Byte.SIZE; bit++) {
        planes |= ((levels[layout.dimension(column, bit)] * 0x204081) & 0x01010101) << bit;
      }
      for (int plane = layout.planes() - 1; plane >= 0; plane--, planes >>>= Byte.SIZE) {
        long at =
            blockOf(centroid)
                + SignBlock.bitsAt(plane * layout.columns() + column, centroid % SignBlock.CODES);
        blocks.set(ValueLayout.JAVA_BYTE, at, (byte) planes);
      }
    }
    points.set(centroid, point);
    // These make an estimate a squared distance, but for the vector's own squared length.
    blocks.set(Rows.FLOAT, termAt(centroid), Floats.dot(point, point));
    blocks.set(Rows.FLOAT, factorAt(centroid), 2 * step);
  }

  private float[] decode(int centroid) {
    float[] point = new float[layout.padded()];
    for (int plane = 0; plane < layout.planes(); plane++) {
      for (int column = 0; column < layout.columns(); column++) {
        int at = SignBlock.bitsAt(plane * layout.columns() + column, centroid % SignBlock.CODES);
        int bits = blocks.get(ValueLayout.JAVA_BYTE, blockOf(centroid) + at);
        for (int bit = 0; bit < Byte.SIZE; bit++) {
          int dim = layout.dimension(column, bit);
          point[dim] = 2 * point[dim] + (2 * ((bits >> bit) & 1) - 1);
        }
      }
    }
    float step = blocks.get(Rows.FLOAT, factorAt(centroid)) / 2;
    for (int dim = 0; dim < point.length; dim++) {
      point[dim] *= step;
    }
    return point;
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
    return points.length();
  }

  SignBlock layout() {
    return layout;
  }

  long bytes() {
    return blocks.byteSize();
  }

  /** Not to be changed. */
  float[] point(int centroid) {
    float[] point = points.get(centroid);
    if (point == null) {
      point = decode(centroid);
      points.set(centroid, point);
    }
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
    for (int centroid = 0; centroid < size(); centroid++) {
      out.set(Rows.FLOAT, termAt(centroid), (float) term.applyAsDouble(point(centroid)));
    }
  }
}
