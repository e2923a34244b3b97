package org.freshet.stage.lists;

import static org.freshet.quantize.Generated.gaussians;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Floats;
import org.freshet.quantize.SignTable;

/** Rounded centroids, and how they are ranked through a table. */
public class CentroidsTests extends LuceneTestCase {
  public void testEachPlaneCutsTheErrorToAThird() {
    float[][] originals = gaussians(random(), 50, 256).toArray(float[][]::new);
    double[] expected = {0.119, 0.0374, 0.0115};
    for (int planes = Centroids.MIN_PLANES; planes <= Centroids.MAX_PLANES; planes++) {
      Centroids centroids =
          Centroids.round(
              Arrays.stream(originals).map(float[]::clone).toArray(float[][]::new), planes);
      double error = 0;
      for (int centroid = 0; centroid < originals.length; centroid++) {
        error +=
            Floats.squareDistance(originals[centroid], centroids.point(centroid))
                / 256
                / originals.length;
      }
      assertEquals(1, error / expected[planes - Centroids.MIN_PLANES], 0.2);
    }
  }

  public void testTheCentroidThatIsFoundIsTheNearestButForTheTablesError() {
    int dims = 32 * random().nextInt(2, 12);
    Centroids centroids =
        Centroids.round(
            gaussians(random(), random().nextInt(1, 100), dims).toArray(float[][]::new),
            random().nextInt(Centroids.MIN_PLANES, Centroids.MAX_PLANES + 1));
    Centroids.Finder finder = centroids.new Finder();
    SignTable table = new SignTable(dims);
    for (float[] vector : gaussians(random(), 200, dims)) {
      table.from(vector);
      double least =
          IntStream.range(0, centroids.size())
              .mapToDouble(centroid -> Floats.squareDistance(vector, centroids.point(centroid)))
              .min()
              .orElseThrow();
      double deviation = 2 * Math.sqrt(2 * dims * table.variance());
      assertEquals(
          least,
          Floats.squareDistance(vector, centroids.point(finder.nearest(table))),
          6 * deviation);
    }
  }
}
