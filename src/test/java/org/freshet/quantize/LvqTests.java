package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;

/** Holds the codes to the formulas of the LVQ paper, and the estimates to the codes. */
public class LvqTests extends LuceneTestCase {
  private static final int[] AWKWARD_DIMS = {1, 2, 3, 7, 8, 9, 65, 127, 128, 129, 384, 769, 4096};

  /** Vectors coded into tables on the heap. */
  private record Coded(Lvq lvq, MemorySegment first, MemorySegment second) {
    static Coded of(List<float[]> vectors, Geometry geometry, int bits, int residualBits, int means)
        throws IOException {
      Lvq lvq = new LvqTrainer(geometry, bits, residualBits, means, false).train(values(vectors));
      // Random slack: kernels read it, and it must not matter.
      byte[] first = new byte[vectors.size() * lvq.rowBytes() + Rows.SLACK];
      random().nextBytes(first);
      byte[] second = new byte[vectors.size() * lvq.residualRowBytes() + Rows.SLACK];
      LvqEncoder encoder = new LvqEncoder(lvq);
      for (int i = 0; i < vectors.size(); i++) {
        encoder.encode(vectors.get(i));
        System.arraycopy(encoder.row(), 0, first, i * lvq.rowBytes(), lvq.rowBytes());
        int length = lvq.residualRowBytes();
        System.arraycopy(encoder.residualRow(), 0, second, i * length, length);
      }
      return new Coded(lvq, MemorySegment.ofArray(first), MemorySegment.ofArray(second));
    }

    Rows rows() {
      return rows(first, lvq.rowBytes());
    }

    Rows residuals() {
      return rows(second, lvq.residualRowBytes());
    }

    float[] firstLevel(int ord) {
      float[] vector = new float[lvq.dims()];
      lvq.decode(first, (long) ord * lvq.rowBytes(), vector);
      return vector;
    }

    float[] bothLevels(int ord) {
      float[] vector = firstLevel(ord);
      float step = lvq.constant(first, (long) ord * lvq.rowBytes(), Lvq.STEP);
      lvq.addResidual(second, (long) ord * lvq.residualRowBytes(), step, vector);
      return vector;
    }

    private static Rows rows(MemorySegment memory, int rowBytes) {
      return (ords, count, offsets) -> {
        for (int i = 0; i < count; i++) {
          offsets[i] = (long) ords[i] * rowBytes;
        }
        return memory;
      };
    }
  }

  public void testDecodedValuesFollowThePapersFormulas() throws IOException {
    for (int dims : AWKWARD_DIMS) {
      int bits = random().nextBoolean() ? 4 : 8;
      int residualBits = random().nextBoolean() ? 4 : 8;
      List<float[]> vectors = Generated.gaussians(random(), 130, dims);
      Coded coded = Coded.of(vectors, Geometry.EUCLIDEAN, bits, residualBits, 3);
      for (int ord = 0; ord < vectors.size(); ord += 13) {
        float[] x = vectors.get(ord);
        float[] mean =
            Arrays.stream(coded.lvq.means())
                .min(Comparator.comparingDouble(m -> VectorUtil.squareDistance(m, x)))
                .orElseThrow();
        var centred = IntStream.range(0, dims).mapToDouble(i -> (double) x[i] - mean[i]);
        var bounds = centred.summaryStatistics();
        double delta = (bounds.getMax() - bounds.getMin()) / ((1 << bits) - 1);
        float[] first = coded.firstLevel(ord);
        float[] both = coded.bothLevels(ord);
        for (int i = 0; i < dims; i++) {
          assertQuantized(x[i] - mean[i], bounds.getMin(), delta, first[i] - mean[i]);
          double residualDelta = delta / ((1 << residualBits) - 1);
          assertQuantized(x[i] - first[i], -delta / 2, residualDelta, both[i] - first[i]);
        }
      }
    }
  }

  /** Equation 2. Within float rounding of a midpoint, either side is right. */
  private static void assertQuantized(double x, double lower, double delta, double actual) {
    double rounding = 3e-6;
    double below = quantize(x - rounding, lower, delta);
    double above = quantize(x + rounding, lower, delta);
    assertTrue(
        actual + " is not in [" + below + ", " + above + "]",
        actual >= below - rounding && actual <= above + rounding);
  }

  private static double quantize(double x, double lower, double delta) {
    return delta == 0 ? lower : delta * Math.floor((x - lower) / delta + 0.5) + lower;
  }

  public void testCodesLieInThePapersTurboOrder() {
    int dims = 128;
    float[] origin = new float[dims];
    LvqEncoder encoder =
        new LvqEncoder(new Lvq(Geometry.EUCLIDEAN, 4, 0, false, origin, new float[][] {origin}));
    for (int dim = 0; dim < dims; dim++) {
      float[] vector = new float[dims];
      vector[dim] = 1;
      encoder.encode(vector);
      MemorySegment row = MemorySegment.ofArray(encoder.row());
      for (int word = 0; word < 16; word++) {
        assertEquals(word == dim % 16 ? 0xF << (dim / 16 * 4) : 0, row.get(Rows.INT, 4L * word));
      }
    }
  }

  public void testDistancesAgreeWithTheDecodedVectors() throws IOException {
    for (int dims : AWKWARD_DIMS) {
      for (Geometry geometry : List.of(Geometry.EUCLIDEAN, Geometry.INNER_PRODUCT)) {
        List<float[]> vectors = Generated.gaussians(random(), 200, dims);
        Coded coded = Coded.of(vectors, geometry, random().nextBoolean() ? 4 : 8, 0, 4);
        float[] query = Generated.unit(Generated.gaussian(random(), dims));
        LvqDistances distances = new LvqDistances(coded.lvq, coded.rows());
        distances.from(query);
        float[] actual = new float[vectors.size()];
        distances.measure(IntStream.range(0, actual.length).toArray(), actual.length, actual);
        for (int ord = 0; ord < actual.length; ord++) {
          float[] decoded = coded.firstLevel(ord);
          float expected =
              geometry == Geometry.INNER_PRODUCT
                  ? -VectorUtil.dotProduct(query, decoded)
                  : VectorUtil.squareDistance(query, decoded)
                      - VectorUtil.squareDistance(vectors.get(ord), decoded);
          // What rounding the query to 8 bits can move it by.
          assertEquals(expected, actual[ord], 0.05 + 0.01 * Math.sqrt(dims));
        }
      }
    }
  }

  public void testScoresOfUnitVectorsAreWithinTheirErrorsAndAThousandth() throws IOException {
    for (VectorSimilarityFunction similarity : VectorSimilarityFunction.values()) {
      int dims = AWKWARD_DIMS[random().nextInt(AWKWARD_DIMS.length)];
      List<float[]> vectors =
          Generated.gaussians(random(), 100, dims).stream().map(Generated::unit).toList();
      Coded coded = Coded.of(vectors, Geometry.of(similarity, values(vectors)), 4, 8, 1);
      float[] query = vectors.getFirst();
      PreparedQuery prepared = new PreparedQuery(coded.lvq.geometry(), similarity, query);
      int[] ords = IntStream.range(0, vectors.size()).toArray();
      float[] scores = new float[ords.length];
      float[] errors = new float[ords.length];
      for (float z : new float[] {6, Float.POSITIVE_INFINITY}) {
        new LvqRescorer(coded.lvq, coded.rows(), coded.residuals())
            .score(prepared, ords, ords.length, z, scores, errors);
        assertEquals(Float.POSITIVE_INFINITY, errors[0], 0);
        for (int ord : ords) {
          assertEquals(prepared.score(vectors.get(ord)), scores[ord], Math.min(errors[ord], 1e-3));
        }
      }
    }
  }

  public void testMoreMeansCodeClustersBetter() throws IOException {
    List<float[]> centres = Generated.gaussians(random(), 4, 32);
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < 1024; i++) {
      vectors.add(Generated.near(random(), centres.get(i % 4), 0.05f));
    }
    assertTrue(squaredError(vectors, 16) < squaredError(vectors, 1) / 50);
  }

  public void testAnOutlierDoesNotMoveTheMean() throws IOException {
    for (int count : new int[] {1, 2, 500}) {
      List<float[]> vectors = Generated.gaussians(random(), count, 16);
      float[] before = Coded.of(vectors, Geometry.EUCLIDEAN, 4, 8, 1).lvq.means()[0];
      vectors.add(Generated.scaled(Generated.gaussian(random(), 16), 1e6f));
      float[] after = Coded.of(vectors, Geometry.EUCLIDEAN, 4, 8, 1).lvq.means()[0];
      assertArrayEquals(before, after, 1e-6f);
    }
  }

  private static double squaredError(List<float[]> vectors, int means) throws IOException {
    Coded coded = Coded.of(vectors, Geometry.EUCLIDEAN, 4, 0, means);
    return IntStream.range(0, vectors.size())
        .mapToDouble(ord -> VectorUtil.squareDistance(vectors.get(ord), coded.firstLevel(ord)))
        .sum();
  }

  private static FloatVectorValues values(List<float[]> vectors) {
    return FloatVectorValues.fromFloats(vectors, vectors.getFirst().length);
  }
}
