package org.freshet.stage.plan;

import java.util.function.DoubleSupplier;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Confidence;

/**
 * Tests of {@link ErrorCheck}, on vectors at a distance of 100 whose codes have a deviation of 1.
 */
public class ErrorCheckTests extends LuceneTestCase {
  private static final PreparedQuery QUERY =
      new PreparedQuery(Geometry.EUCLIDEAN, VectorSimilarityFunction.EUCLIDEAN, new float[1]);

  public void testNoiseOfTheStatedSizePasses() {
    assertFalse(fails(1000, () -> Math.clamp(random().nextGaussian(), -3, 3)));
  }

  public void testOneGrossErrorOrManyLargeOnesFail() {
    assertTrue(fails(1, () -> 6));
    assertTrue(fails(1, () -> -7));
    assertTrue(fails(5, () -> 3));
    assertTrue(fails(5, () -> -3));
  }

  public void testTheNearestOfACrowdMaySeemTooNearButNotTooFar() {
    assertFalse(fails(100, 100, () -> -3));
    assertTrue(fails(5, 100, () -> 3));
    assertTrue(fails(1, 100, () -> -7));
  }

  public void testCopiesShareOneError() {
    ErrorCheck check = new ErrorCheck(QUERY);
    for (int copy = 0; copy < 100; copy++) {
      assertFalse(check.fails(103, 103 - Confidence.PRECISE, QUERY.scoreAt(100), 0, 1));
    }
  }

  private static boolean fails(int count, DoubleSupplier errors) {
    return fails(count, 1, errors);
  }

  private static boolean fails(int count, double crowd, DoubleSupplier errors) {
    ErrorCheck check = new ErrorCheck(QUERY);
    boolean failed = false;
    for (int i = 0; i < count; i++) {
      float distance = (float) (100 + i / 100f + errors.getAsDouble());
      failed |=
          check.fails(
              distance, distance - Confidence.PRECISE, QUERY.scoreAt(100 + i / 100f), 0, crowd);
    }
    return failed;
  }
}
