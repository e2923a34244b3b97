package org.freshet.stage.lists;

import static org.freshet.quantize.Generated.gaussians;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Floats;
import org.freshet.quantize.SignTable;

/** Rounded centres, and how they are ranked through a table. */
public class CentresTests extends LuceneTestCase {
  public void testEachPlaneCutsTheErrorToAThird() {
    float[][] originals = gaussians(random(), 50, 256).toArray(float[][]::new);
    double[] expected = {0.119, 0.0374, 0.0115};
    for (int planes = Centres.MIN_PLANES; planes <= Centres.MAX_PLANES; planes++) {
      Centres centres =
          Centres.round(
              Arrays.stream(originals).map(float[]::clone).toArray(float[][]::new), planes);
      double error = 0;
      for (int centre = 0; centre < originals.length; centre++) {
        error +=
            Floats.squareDistance(originals[centre], centres.point(centre))
                / 256
                / originals.length;
      }
      assertEquals(1, error / expected[planes - Centres.MIN_PLANES], 0.2);
    }
  }

  public void testTheCentreThatIsFoundIsTheNearestButForTheTablesError() {
    int dims = 32 * random().nextInt(2, 12);
    Centres centres =
        Centres.round(
            gaussians(random(), random().nextInt(1, 100), dims).toArray(float[][]::new),
            random().nextInt(Centres.MIN_PLANES, Centres.MAX_PLANES + 1));
    Centres.Finder finder = centres.new Finder();
    SignTable table = new SignTable(dims);
    for (float[] vector : gaussians(random(), 200, dims)) {
      table.from(vector);
      double least =
          IntStream.range(0, centres.size())
              .mapToDouble(centre -> Floats.squareDistance(vector, centres.point(centre)))
              .min()
              .orElseThrow();
      double deviation = 2 * Math.sqrt(2 * dims * table.variance());
      assertEquals(
          least,
          Floats.squareDistance(vector, centres.point(finder.nearest(table))),
          6 * deviation);
    }
  }
}
