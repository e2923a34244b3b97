package org.freshet.quantize;

import static org.freshet.quantize.Generated.gaussian;

import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;

/** The rotation keeps products, spreads every direction, and never changes. */
public class RandomRotationTests extends LuceneTestCase {
  private static final int[] DIMS = {1, 3, 64, 65, 100, 384, 784, 1536, 4096};

  public void testItKeepsProductsOfDifferencesFromTheOrigin() {
    for (int dims : DIMS) {
      RandomRotation rotation = new RandomRotation(dims);
      float[] origin = gaussian(random(), dims);
      float[] a = gaussian(random(), dims);
      float[] b = gaussian(random(), dims);
      double product = 0;
      for (int i = 0; i < dims; i++) {
        product += (double) (a[i] - origin[i]) * (b[i] - origin[i]);
      }
      float[] rotated = rotation.apply(a, origin).clone();
      assertEquals(product, Floats.dot(rotated, rotation.apply(b, origin)), 1e-4 * dims);
    }
  }

  /** Normal values have a mean magnitude of 0.8 of their root mean square. */
  public void testAnAxisAndAConstantVectorComeOutLikeNormalValues() {
    for (int dims : DIMS) {
      float[] axis = new float[dims];
      axis[random().nextInt(dims)] = 1;
      float[] constant = new float[dims];
      Arrays.fill(constant, (float) (1 / Math.sqrt(dims)));
      for (float[] unit : List.of(axis, constant)) {
        float[] rotated = new RandomRotation(dims).apply(unit, new float[dims]);
        double magnitudes =
            IntStream.range(0, rotated.length).mapToDouble(i -> Math.abs(rotated[i])).sum();
        assertEquals(dims + " dimensions", 0.8, magnitudes / Math.sqrt(rotated.length), 0.13);
      }
    }
  }

  /** Equal values would be rounded alike, and their errors add up. */
  public void testAnAxisComesOutAsManyDistinctValues() {
    for (int dims : DIMS) {
      RandomRotation rotation = new RandomRotation(dims);
      LongSummaryStatistics distinct = new LongSummaryStatistics();
      for (int dim = 0; dim < dims; dim++) {
        float[] axis = new float[dims];
        axis[dim] = 1;
        float[] rotated = rotation.apply(axis, new float[dims]);
        distinct.accept(
            IntStream.range(0, rotated.length)
                .mapToDouble(i -> Math.abs(rotated[i]))
                .distinct()
                .count());
      }
      assertTrue(
          distinct + " in " + dims + " dimensions",
          distinct.getAverage() >= 16 && distinct.getMin() >= 15);
    }
  }

  /** Stored codes would mean something else under another. */
  public void testItIsTheOneThatStoredCodesWereTakenAfter() {
    assertEquals(1210410881, hashOf(RandomRotation::ofVersion1));
    assertEquals(-836468607, hashOf(RandomRotation::new));
  }

  private static int hashOf(IntFunction<RandomRotation> rotations) {
    int hash = 0;
    for (int dims : DIMS) {
      float[] ramp = new float[dims];
      for (int i = 0; i < dims; i++) {
        ramp[i] = i % 17;
      }
      hash = 31 * hash + Arrays.hashCode(rotations.apply(dims).apply(ramp, new float[dims]));
    }
    return hash;
  }
}
