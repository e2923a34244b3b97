package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Norms;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.Kernels;
import org.freshet.stage.store.Table;

/**
 * The centroids of a stage's lists, as rotated differences from the stage's mean. Each is rounded
 * to a few planes of signs and <em>is</em> that rounded vector, so the kernel that scans codes also
 * ranks centroids, with no error but the table's.
 */
final class Centroids {
  static final int MIN_PLANES = 2;
  static final int MAX_PLANES = 4;

  // By planes: half of the best spacing for normal values of variance 1, and the squared error that
  // it leaves. From "Quantizing for Minimum Distortion".
  private static final float[] HALF_SPACING = {0, 0.798f, 0.498f, 0.293f, 0.168f};
  private static final float[] SQUARED_ERROR = {1, 0.363f, 0.119f, 0.0374f, 0.0115f};

  /** Planes are added until rounding makes the squared residuals no more than this share longer. */
  private static final float MAX_ROUNDING = 0.15f;

  private final SignBlock layout;
  private final float[][] points;

  /** What each centroid's odd numbers are multiplied by. */
  private final float[] steps;

  /** Outside the heap, like mapped codes: a kernel that has met both kinds is slower. */
  private final MemorySegment blocks;

  private Centroids(SignBlock layout, float[][] points) {
    this.layout = layout;
    this.points = points;
    this.steps = new float[points.length];
    this.blocks =
        Arena.ofAuto().allocate((long) SignBlock.blocksFor(points.length) * layout.bytes());
  }

  /** Rounds the points in place, and keeps them. */
  static Centroids round(float[][] points, int planes) {
    Centroids centroids = new Centroids(new SignBlock(points[0].length, planes, false), points);
    int[] levels = new int[points[0].length];
    for (int centroid = 0; centroid < points.length; centroid++) {
      centroids.round(centroid, levels);
    }
    return centroids.withTerms();
  }

  /** Reads those that {@link #write} wrote. */
  static Centroids read(SignBlock layout, int count, Table table) throws IOException {
    Centroids centroids = new Centroids(layout, new float[count][layout.padded()]);
    byte[] block = new byte[layout.bytes()];
    IndexInput in = table.input();
    for (int centroid = 0; centroid < count; centroid++) {
      int code = centroid % SignBlock.CODES;
      if (code == 0) {
        in.readBytes(block, 0, block.length);
        MemorySegment.copy(
            block,
            0,
            centroids.blocks,
            ValueLayout.JAVA_BYTE,
            centroids.blockOf(centroid),
            block.length);
      }
      float[] point = centroids.points[centroid];
      for (int column = 0; column < layout.planes() * layout.columns(); column++) {
        int bits = block[SignBlock.bitsAt(column, code)];
        for (int bit = 0; bit < Byte.SIZE; bit++) {
          int dim = layout.dimension(column % layout.columns(), bit);
          point[dim] = 2 * point[dim] + (2 * ((bits >> bit) & 1) - 1);
        }
      }
      float step =
          (float) BitUtil.VH_LE_FLOAT.get(block, layout.factorsAt() + code * Float.BYTES) / 2;
      centroids.steps[centroid] = step;
      for (int dim = 0; dim < point.length; dim++) {
        point[dim] *= step;
      }
    }
    return centroids.withTerms();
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

  private void round(int centroid, int[] levels) {
    float[] point = points[centroid];
    int top = (1 << layout.planes()) - 1;
    float step =
        (float) (HALF_SPACING[layout.planes()] * Norms.of(point) / Math.sqrt(point.length));
    step = Float.isFinite(step * top) ? step : 0;
    steps[centroid] = step;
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
  }

  /** Sets the terms and factors that make an estimate a squared distance. */
  private Centroids withTerms() {
    for (int centroid = 0; centroid < SignBlock.blocksFor(size()) * SignBlock.CODES; centroid++) {
      long at = blockOf(centroid) + (long) (centroid % SignBlock.CODES) * Float.BYTES;
      boolean real = centroid < size();
      blocks.set(
          Rows.FLOAT,
          at + layout.termsAt(),
          real ? Floats.dot(points[centroid], points[centroid]) : Float.MAX_VALUE);
      blocks.set(Rows.FLOAT, at + layout.factorsAt(), real ? 2 * steps[centroid] : 0);
    }
    return this;
  }

  private long blockOf(int centroid) {
    return (long) (centroid / SignBlock.CODES) * layout.bytes();
  }

  int size() {
    return points.length;
  }

  int planes() {
    return layout.planes();
  }

  /** Not to be changed. */
  float[] point(int centroid) {
    return points[centroid];
  }

  /** Writes the blocks, each centroid with the term that a search wants. */
  void write(float[] terms, DataOutput out) throws IOException {
    byte[] block = new byte[layout.bytes()];
    for (int first = 0; first < size(); first += SignBlock.CODES) {
      MemorySegment.copy(blocks, ValueLayout.JAVA_BYTE, blockOf(first), block, 0, block.length);
      for (int code = 0; code < Math.min(SignBlock.CODES, size() - first); code++) {
        BitUtil.VH_LE_FLOAT.set(block, layout.termsAt() + code * Float.BYTES, terms[first + code]);
      }
      out.writeBytes(block, block.length);
    }
  }

  /** Finds the nearest centroids of vectors, for one thread. */
  final class Finder {
    private static final Kernels KERNELS = Kernels.best();

    private final int count = SignBlock.blocksFor(size());
    private final float[] distances = new float[count * SignBlock.CODES];

    /** The centroid nearest to the vector in {@code table}. */
    int nearest(SignTable table) {
      // Any base would do that keeps the distances positive.
      table.estimate(layout, blocks, 0, count, table.squaredLengthBound(), 0, distances, 0);
      Arrays.fill(distances, size(), distances.length, Float.MAX_VALUE);
      int nearest = KERNELS.leastAt(distances);
      // Only sums that have overflowed can lose to the padding.
      return nearest < size() ? nearest : 0;
    }
  }
}
