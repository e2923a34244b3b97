package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Arrays;

/**
 * How centroids serve a sample of vectors. A codebook measures this on vectors that it was not
 * learnt from, and later vectors are held against it.
 *
 * @param reach the squared residual that nine tenths of them stay within
 * @param crowding the chance that two of them have the same nearest centroid
 */
record Fit(float reach, float crowding) {
  /** The most vectors that a sample has. */
  static final int SAMPLE = 256;

  /** A sample may have twice the share beyond a reach, and then a tenth more of a reach. */
  private static final double BEYOND = 0.1;

  /** So many pairs with one centroid are added to both counts, as chance alone would give them. */
  private static final int CHANCE_PAIRS = 8;

  /** Where the vectors of a sample fall. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Sample(float[] residuals, int[] lists) {
    static Sample of(CentroidIndex index, RotatedVectors vectors, int[] ords) throws IOException {
      CentroidIndex.Finder finder = new CentroidIndex.Finder(index);
      float[] rotated = new float[index.centroids().layout().padded()];
      Sample sample = new Sample(new float[ords.length], new int[ords.length]);
      for (int i = 0; i < ords.length; i++) {
        vectors.read(ords[i], rotated);
        sample.lists[i] = finder.nearest(rotated);
        sample.residuals[i] = finder.residual();
      }
      Arrays.sort(sample.residuals);
      Arrays.sort(sample.lists);
      return sample;
    }

    private float reach(double beyond) {
      return residuals[(int) ((1 - beyond) * residuals.length)];
    }

    private double pairs() {
      return lists.length * (lists.length - 1.0) / 2;
    }

    private int pairsInOneList() {
      int pairs = 0;
      for (int i = 1, earlier = 0; i < lists.length; i++) {
        earlier = lists[i] == lists[i - 1] ? earlier + 1 : 0;
        pairs += earlier;
      }
      return pairs;
    }
  }

  /** The fit of at least two vectors. */
  static Fit of(Sample heldOut) {
    return new Fit(
        heldOut.reach(BEYOND), (float) ((heldOut.pairsInOneList() + 1) / heldOut.pairs()));
  }

  /** Whether the vectors of a sample, if it has any, lie about as near to their centroids. */
  boolean reaches(Sample sample) {
    return sample.lists.length == 0 || sample.reach(2 * BEYOND) <= (1 + BEYOND) * reach;
  }

  /** About the share of the lists that the vectors of a sample spread over. */
  double shareUsedBy(Sample sample) {
    double expected = crowding * sample.pairs();
    return Math.min((expected + CHANCE_PAIRS) / (sample.pairsInOneList() + CHANCE_PAIRS), 1);
  }
}
