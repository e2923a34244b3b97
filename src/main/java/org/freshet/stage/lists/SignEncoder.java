package org.freshet.stage.lists;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.simd.SignKernels;

/**
 * Assigns vectors to their lists, and codes them for each. For one thread.
 *
 * <p>Each code is written as a {@link SignRow}.
 */
final class SignEncoder {
  private static final SignKernels KERNELS = SignKernels.best();

  private final RotatedVectors vectors;
  private final SignRow layout;
  private final boolean innerProduct;
  private final Centroids centroids;
  private final CentroidIndex.Finder finder;

  /** The rotated difference of the mean from the origin. */
  private final float[] shift;

  private final float[] rotated;
  private final float[] centroid;
  private final int[] groups;
  private final float[] sums = new float[32];

  SignEncoder(FloatVectorValues vectors, Codebook codebook, CentroidIndex index)
      throws IOException {
    float[] mean = codebook.header().mean();
    this.vectors = RotatedVectors.of(vectors, mean).get();
    this.innerProduct = codebook.header().innerProduct();
    this.layout = new SignRow(index.centroids().layout(), codebook.lists());
    this.centroids = index.centroids();
    this.finder = new CentroidIndex.Finder(index);
    this.shift = new RandomRotation(mean.length).apply(mean, codebook.origin());
    this.rotated = new float[shift.length];
    this.centroid = new float[shift.length];
    this.groups = new int[shift.length / 4];
  }

  /** Starts on a vector, fills the row for its first list, and returns that list. */
  int encodeFirst(int ord, byte[] row) throws IOException {
    vectors.read(ord, rotated);
    return encode(finder.nearest(rotated), row);
  }

  /** The same for its second list; -1 if it has none. */
  int encodeSecond(byte[] row) {
    int list = finder.second();
    return list < 0 ? list : encode(list, row);
  }

  private int encode(int list, byte[] row) {
    KERNELS.signs(rotated, centroids.point(list, centroid), shift, groups, sums);
    int columns = groups.length / 2;
    for (int column = 0; column < columns; column++) {
      int low = SignBlock.lowGroup(column);
      row[column] = (byte) (groups[low] | (groups[low + 4] << 4));
    }
    float squared = sum(0);
    float half = sum(1) > 0 ? squared / sum(1) : 0;
    float term = innerProduct ? 0 : squared + 2 * half * (sum(2) + sum(3));
    BitUtil.VH_LE_FLOAT.set(row, layout.termAt(), term);
    BitUtil.VH_LE_FLOAT.set(row, layout.factorAt(), innerProduct ? half : 2 * half);
    layout.setList(row, list);
    return list;
  }

  /** One of the four that {@link SignKernels#signs} gives. */
  private float sum(int which) {
    float sum = 0;
    for (int lane = 0; lane < 8; lane++) {
      sum += sums[8 * which + lane];
    }
    return sum;
  }
}
