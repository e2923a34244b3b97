package org.freshet.inverted;

import static org.freshet.inverted.GeneratedCodes.squaredDistance;

import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.graph.Workers;
import org.freshet.quantize.Pq;
import org.freshet.simd.Kernels;

/** Clustering PQ codes. */
public class PqKMeansTests extends LuceneTestCase {
  private static final int SUBSPACES = 4;

  public void testEveryCodeGoesToItsNearestCentre() throws IOException {
    Pq pq = GeneratedCodes.pq(random(), SUBSPACES);
    byte[][] codes = GeneratedCodes.codes(random(), 200, SUBSPACES);
    // Centres are measured a row at a time, so these counts lie on both sides of a row's end.
    for (int count : new int[] {1, Kernels.ROW - 1, Kernels.ROW, Kernels.ROW + 1}) {
      byte[][] centres = GeneratedCodes.codes(random(), count, SUBSPACES);
      Postings lists = kMeans(pq, codes, Workers.CALLER).assign(centres);
      assertEquals(count, lists.lists());
      assertArrayEquals(
          IntStream.range(0, codes.length).toArray(),
          Arrays.stream(lists.ords()).sorted().toArray());
      for (int list = 0; list < count; list++) {
        for (int i = lists.starts()[list]; i < lists.starts()[list + 1]; i++) {
          byte[] code = codes[lists.ords()[i]];
          assertEquals(least(pq, code, centres), squaredDistance(pq, code, centres[list]), 1e-4);
        }
      }
    }
  }

  public void testALoneCentreIsTheCodeOfTheMean() throws IOException {
    Pq pq = GeneratedCodes.pq(random(), SUBSPACES);
    byte[][] codes = GeneratedCodes.codes(random(), 32, SUBSPACES);
    float[] mean = new float[pq.dims()];
    for (byte[] code : codes) {
      float[] vector = GeneratedCodes.decode(pq, code);
      for (int dim = 0; dim < mean.length; dim++) {
        mean[dim] += vector[dim] / codes.length;
      }
    }
    byte[] expected = new byte[SUBSPACES];
    pq.encode(mean, expected, new float[Pq.WORDS]);
    assertArrayEquals(new byte[][] {expected}, kMeans(pq, codes, Workers.CALLER).centres(1));
  }

  public void testLearntCentresFitBetterThanCodesThatAreDrawn() throws IOException {
    Pq pq = GeneratedCodes.pq(random(), SUBSPACES);
    byte[][] codes = GeneratedCodes.codes(random(), 900, SUBSPACES);
    byte[][] learnt = kMeans(pq, codes, Workers.CALLER).centres(20);
    assertTrue(error(pq, codes, learnt) < 0.85 * error(pq, codes, Arrays.copyOf(codes, 20)));
  }

  public void testCopiesAllGoToTheFirstOfEqualCentres() throws IOException {
    Pq pq = GeneratedCodes.pq(random(), SUBSPACES);
    byte[][] copies = new byte[Kernels.ROW + 3][];
    Arrays.fill(copies, GeneratedCodes.codes(random(), 1, SUBSPACES)[0]);
    PqKMeans kMeans = kMeans(pq, copies, Workers.CALLER);
    byte[][] centres = kMeans.centres(copies.length);
    assertArrayEquals(copies, centres);
    assertEquals(copies.length, kMeans.assign(centres).starts()[1]);
  }

  public void testThreadsChangeNothing() throws IOException {
    Pq pq = GeneratedCodes.pq(random(), SUBSPACES);
    byte[][] codes = GeneratedCodes.codes(random(), 1500, SUBSPACES);
    PqKMeans alone = kMeans(pq, codes, Workers.CALLER);
    byte[][] centres = alone.centres(20);
    try (ExecutorService threads = Executors.newFixedThreadPool(2)) {
      PqKMeans together = kMeans(pq, codes, new Workers(3, threads, () -> {}));
      assertArrayEquals(centres, together.centres(20));
      assertArrayEquals(alone.assign(centres).ords(), together.assign(centres).ords());
    }
  }

  public void testAnAbortEndsTheWork() {
    Workers aborted =
        new Workers(
            1,
            Runnable::run,
            () -> {
              throw new IOException("aborted");
            });
    byte[][] codes = GeneratedCodes.codes(random(), 10, SUBSPACES);
    PqKMeans kMeans = kMeans(GeneratedCodes.pq(random(), SUBSPACES), codes, aborted);
    assertEquals("aborted", expectThrows(IOException.class, () -> kMeans.centres(2)).getMessage());
    assertEquals(
        "aborted", expectThrows(IOException.class, () -> kMeans.assign(codes)).getMessage());
  }

  private static PqKMeans kMeans(Pq pq, byte[][] codes, Workers workers) {
    return new PqKMeans(pq, () -> GeneratedCodes.rows(codes, 3), codes.length, workers);
  }

  private static double least(Pq pq, byte[] code, byte[][] centres) {
    return Arrays.stream(centres)
        .mapToDouble(c -> squaredDistance(pq, code, c))
        .min()
        .orElseThrow();
  }

  private static double error(Pq pq, byte[][] codes, byte[][] centres) {
    return Arrays.stream(codes).mapToDouble(code -> least(pq, code, centres)).sum();
  }
}
