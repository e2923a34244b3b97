package org.freshet.stage.lists;

import static org.freshet.quantize.Generated.gaussians;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.graph.Workers;
import org.freshet.quantize.Floats;

/** Rounded centroids, and how they are ranked through a table. */
public class CentroidsTests extends LuceneTestCase {
  public void testEachPlaneCutsTheErrorToAThird() {
    float[][] originals = gaussians(random(), 50, 256).toArray(float[][]::new);
    double[] expected = {0.119, 0.0374, 0.0115};
    for (int planes = Centroids.MIN_PLANES; planes <= Centroids.MAX_PLANES; planes++) {
      Centroids centroids = Centroids.round(originals, planes);
      double error = 0;
      for (int centroid = 0; centroid < originals.length; centroid++) {
        error +=
            Floats.squareDistance(originals[centroid], centroids.point(centroid, new float[256]))
                / 256
                / originals.length;
      }
      assertEquals(1, error / expected[planes - Centroids.MIN_PLANES], 0.2);
    }
  }

  public void testThoseThatAreReadAreThoseThatWereWritten() {
    int dims = 32 * random().nextInt(2, 12);
    Centroids written =
        Centroids.round(
            gaussians(random(), random().nextInt(1, 100), dims).toArray(float[][]::new),
            random().nextInt(Centroids.MIN_PLANES, Centroids.MAX_PLANES + 1));
    MemorySegment bytes = MemorySegment.ofArray(new byte[(int) written.bytes()]);
    written.write(_ -> 7, bytes);
    Centroids read = Centroids.read(written.layout(), written.squaredLengths(), bytes);
    assertArrayEquals(written.squaredLengths(), read.squaredLengths(), 0);
    for (int centroid = 0; centroid < written.size(); centroid++) {
      assertArrayEquals(
          written.point(centroid, new float[dims]), read.point(centroid, new float[dims]), 0);
    }
  }

  public void testTheNearestCentroidIsNearlyAlwaysFoundThroughTheGroups() throws IOException {
    List<float[]> vectors = Clumps.of(random(), 300, 64, 0.4f).draw(random(), 6000);
    RotatedVectors copies = (ord, to) -> System.arraycopy(vectors.get(ord), 0, to, 0, 64);
    CentroidIndex index =
        new Clustering(() -> copies, vectors.size(), 64, Workers.CALLER)
            .learn(600, new int[0])
            .index();
    assertTrue(2 * index.groups().toOpen(0) < index.groups().count());
    CentroidIndex.Finder finder = new CentroidIndex.Finder(index);
    int found = 0;
    for (float[] vector : vectors.subList(0, 300)) {
      int nearest = finder.nearest(vector);
      assertEquals(
          Floats.squareDistance(vector, index.centroids().point(nearest, new float[64])),
          finder.residual(),
          0);
      assertNotEquals(nearest, finder.second());
      found +=
          IntStream.range(0, 600)
                  .mapToObj(centroid -> index.centroids().point(centroid, new float[64]))
                  .allMatch(other -> Floats.squareDistance(vector, other) >= finder.residual())
              ? 1
              : 0;
    }
    assertTrue(found + " of 300", found > 270);
  }

  public void testTheSecondListLiesAcrossTheFirstResidual() throws IOException {
    // From the origin, the second is nearer than the third, but in line with the first.
    float[][] points = new float[3][64];
    Arrays.fill(points[0], 1);
    Arrays.fill(points[1], 1.2f);
    for (int dim = 0; dim < 64; dim++) {
      points[2][dim] = dim % 2 == 0 ? 1.4f : -1.4f;
    }
    CentroidIndex.Finder finder =
        new CentroidIndex.Finder(
            new CentroidIndex(
                Centroids.round(points, 4), Groups.ofAll(3), Centroids.round(new float[1][64], 4)));
    assertEquals(0, finder.nearest(new float[64]));
    assertEquals(2, finder.second());
  }

  public void testRankingGrowsWithTheRootOfTheCentroids() {
    double[] ranked = new double[2];
    for (int i = 0; i < 2; i++) {
      Groups groups = Groups.of(i == 0 ? 4000 : 400_000);
      ranked[i] = groups.count() + groups.toOpen(32) * groups.size();
      assertEquals(groups.count(), groups.toOpen(groups.centroids()));
    }
    assertEquals(10, ranked[1] / ranked[0], 1);
  }
}
