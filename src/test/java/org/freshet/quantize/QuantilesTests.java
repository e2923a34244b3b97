package org.freshet.quantize;

import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.simd.SignKernels;

/** {@link Quantiles} against counting. */
public class QuantilesTests extends LuceneTestCase {
  private static final float NONE = Float.POSITIVE_INFINITY;

  public void testAQuantileHasEnoughBelowItAndFewMore() {
    for (float outlier : new float[] {0, -1e6f, 1e6f, -1e30f, -Float.MAX_VALUE}) {
      int size = random().nextInt(100, 3000);
      float[] values = new float[SignKernels.room(size)];
      for (int i = 0; i < size; i++) {
        values[i] = i == 0 ? outlier : (float) random().nextGaussian();
      }
      int rank = random().nextInt(1, size);
      int below = Quantiles.count(values, size, Quantiles.atRank(values, size, rank, NONE));
      assertTrue(below + " for " + rank, below >= rank && below <= 1.125 * rank + 1);
      assertEquals(-1e31f, Quantiles.atRank(values, size, 2, -1e31f), 0);
    }
  }

  public void testAQuantileAmongTiesIsTheirValue() {
    float[] values = new float[SignKernels.room(90)];
    for (int i = 0; i < 90; i++) {
      values[i] = i % 3 - 1;
    }
    assertEquals(60, Quantiles.count(values, 90, Quantiles.atRank(values, 90, 31, NONE)));
  }
}
