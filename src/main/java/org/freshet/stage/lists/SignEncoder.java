package org.freshet.stage.lists;

import org.apache.lucene.util.BitUtil;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.quantize.Floats;
import java.io.IOException;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.simd.SignKernels;
import org.freshet.quantize.SignTable;
/**
 * Assigns vectors to their lists and takes their signs. For one thread.
 *
 * <p>A row holds the bytes of the columns, and then four floats: the squared length of the
 * residual, and the products of its signs with itself, the centre and the stage's mean.
 */
final class SignEncoder {
  static final int SQUARED_RESIDUAL = 0;
  static final int MAGNITUDE = 4;
  static final int CENTRE_PRODUCT = 8;
  static final int MEAN_PRODUCT = 12;

  private static final SignKernels KERNELS = SignKernels.best();

  private final FloatVectorValues vectors;
  private final float[] mean;
  private final Centres centres;
  private final Centres.Finder finder;
  private final RandomRotation rotation;
  private final SignTable table;
  private final float[] rotatedMean;
  private final float[] residual;
  private final float[] signs;
  private final int[] groups;

  SignEncoder(FloatVectorValues vectors, float[] mean, Centres centres) {
    int padded = RandomRotation.padded(mean.length);
    this.vectors = vectors;
    this.mean = mean;
    this.centres = centres;
    this.finder = centres.new Finder();
    this.rotation = new RandomRotation(mean.length);
    this.table = new SignTable(padded);
    this.rotatedMean = rotation.apply(mean, new float[mean.length]).clone();
    this.residual = new float[padded];
    this.signs = new float[padded];
    this.groups = new int[padded / 4];
  }

  static int rowBytes(SignBlock layout) {
    return layout.columns() + 4 * Float.BYTES;
  }

  /** Fills a row, and returns the vector's list. */
  int encode(int ord, byte[] row) throws IOException {
    float[] rotated = rotation.apply(vectors.vectorValue(ord), mean);
    table.from(rotated);
    int list = finder.nearest(table, Floats.dot(rotated, rotated));
    float[] centre = centres.point(list);
    KERNELS.signs(rotated, centre, residual, signs, groups);
    int columns = groups.length / 2;
    for (int column = 0; column < columns; column++) {
      int low = SignBlock.lowGroup(column);
      row[column] = (byte) (groups[low] | (groups[low + 4] << 4));
    }
    BitUtil.VH_LE_FLOAT.set(row, columns + SQUARED_RESIDUAL, Floats.dot(residual, residual));
    BitUtil.VH_LE_FLOAT.set(row, columns + MAGNITUDE, Floats.dot(residual, signs));
    BitUtil.VH_LE_FLOAT.set(row, columns + CENTRE_PRODUCT, Floats.dot(centre, signs));
    BitUtil.VH_LE_FLOAT.set(row, columns + MEAN_PRODUCT, Floats.dot(rotatedMean, signs));
    return list;
  }


}
