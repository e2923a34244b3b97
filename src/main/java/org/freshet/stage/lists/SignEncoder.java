package org.freshet.stage.lists;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.SignKernels;

/**
 * Assigns vectors to their lists and takes their signs. For one thread.
 *
 * <p>A row holds the bytes of the columns, and then four floats: the squared length of the
 * residual, and the products of its signs with itself, the centroid and the stage's mean.
 */
final class SignEncoder {
  static final int SQUARED_RESIDUAL = 0;
  static final int MAGNITUDE = 4;
  static final int CENTROID_PRODUCT = 8;
  static final int MEAN_PRODUCT = 12;

  private static final SignKernels KERNELS = SignKernels.best();

  private final FloatVectorValues vectors;
  private final float[] mean;
  private final Centroids centroids;
  private final Centroids.Finder finder;
  private final RandomRotation rotation;
  private final SignTable table;
  private final float[] rotatedMean;
  private final float[] sums = new float[32];
  private final float[] last;
  private final int[] groups;

  SignEncoder(FloatVectorValues vectors, float[] mean, Centroids centroids) {
    int padded = RandomRotation.padded(mean.length);
    this.vectors = vectors;
    this.mean = mean;
    this.centroids = centroids;
    this.finder = centroids.new Finder();
    this.rotation = new RandomRotation(mean.length);
    this.table = new SignTable(padded);
    this.rotatedMean = rotation.apply(mean, new float[mean.length]).clone();

    this.last = new float[padded];
    this.groups = new int[padded / 4];
  }

  static int rowBytes(SignBlock layout) {
    return layout.columns() + 4 * Float.BYTES;
  }

  /**
   * Fills {@code rotated} with a vector's rotated difference from the mean, and returns its list.
   */
  int assign(int ord, float[] rotated) throws IOException {
    rotation.apply(vectors.vectorValue(ord), mean, rotated);
    table.from(rotated);
    return finder.nearest(table);
  }

  /** Fills a row, and returns the vector's list. */
  int encode(int ord, byte[] row) throws IOException {
    int list = assign(ord, last);
    KERNELS.signs(last, centroids.point(list), rotatedMean, groups, sums);
    int columns = groups.length / 2;
    for (int column = 0; column < columns; column++) {
      int low = SignBlock.lowGroup(column);
      row[column] = (byte) (groups[low] | (groups[low + 4] << 4));
    }
    for (int i = 0; i < sums.length; i += 8) {
      float sum = 0;
      for (int lane = 0; lane < 8; lane++) {
        sum += sums[i + lane];
      }
      BitUtil.VH_LE_FLOAT.set(row, columns + i / 2, sum);
    }
    return list;
  }
}
