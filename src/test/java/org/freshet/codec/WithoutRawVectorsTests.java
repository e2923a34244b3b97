package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.DOT_PRODUCT;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.apache.lucene.index.VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;
import static org.freshet.quantize.Generated.unit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;

/** Segments that keep only the two levels of codes. */
public class WithoutRawVectorsTests extends LuceneTestCase {
  public void testVectorsOfAnyScaleComeBackCloseAndThenNeverChange() throws IOException {
    for (VectorSimilarityFunction similarity : List.of(EUCLIDEAN, MAXIMUM_INNER_PRODUCT)) {
      int dims = random().nextInt(1, 300);
      List<float[]> vectors = awkward(dims);
      StageOptions options = RandomOptions.next(random(), false);
      List<float[]> first = roundTrip(options, similarity, vectors);
      for (int i = 0; i < vectors.size(); i++) {
        float[] vector = vectors.get(i);
        var bounds = IntStream.range(0, dims).mapToDouble(d -> vector[d]).summaryStatistics();
        double magnitude = Math.max(bounds.getMax(), -bounds.getMin());
        double range = bounds.getMax() - bounds.getMin();
        assertArrayEquals(vector, first.get(i), (float) (range / 3400 + magnitude / 3e4 + 1e-33));
      }
      List<float[]> again = first;
      for (int round = 0; round < 5; round++) {
        again = roundTrip(options, similarity, again);
      }
      assertArrayEquals(first.toArray(), again.toArray());
    }
  }

  public void testUnitVectorsThatAreNormalizedAgainAndAgainDoNotDrift() throws IOException {
    for (VectorSimilarityFunction similarity : List.of(COSINE, DOT_PRODUCT)) {
      int dims = random().nextBoolean() ? random().nextInt(2, 6) : random().nextInt(6, 300);
      List<float[]> vectors = gaussians(random(), 300, dims).stream().map(v -> unit(v)).toList();
      StageOptions options = RandomOptions.next(random(), false);
      List<float[]> first = roundTrip(options, similarity, vectors);
      List<float[]> again = first;
      for (int round = 0; round < 20; round++) {
        again = roundTrip(options, similarity, again.stream().map(v -> unit(v)).toList());
      }
      // Errors that added up would have grown twenty times.
      assertTrue(squaredError(vectors, again) <= 1.5 * squaredError(vectors, first));
      again.forEach(vector -> assertEquals(1, VectorUtil.dotProduct(vector, vector), 1e-5));
    }
  }

  public void testOnlyTheCodesAreOnDisk() throws IOException {
    try (VectorIndex index = new VectorIndex(RandomOptions.next(random(), false), EUCLIDEAN)) {
      index.writer().getConfig().setUseCompoundFile(false);
      index.writer().getConfig().getMergePolicy().setNoCFSRatio(0);
      index.addSegment(gaussians(random(), 50, 8)).addSegment(gaussians(random(), 50, 8));
      index.writer().forceMerge(1);
      index.writer().commit();
      assertEquals(
          List.of("vem", "veq", "vex"),
          Arrays.stream(index.writer().getDirectory().listAll())
              .map(file -> file.substring(file.indexOf('.') + 1))
              .filter(extension -> extension.startsWith("ve") || extension.equals("tmp"))
              .toList());
      assertFalse(index.stage().offHeapBytes().containsKey("vec"));
    }
  }

  public void testSegmentsWithoutALiveVectorMerge() throws IOException {
    try (VectorIndex index = new VectorIndex(RandomOptions.next(random(), false), EUCLIDEAN)) {
      float[] vector = gaussian(random(), 4);
      index.addSegment(Arrays.asList(vector, null)).delete(id -> id == 0);
      index.writer().forceMerge(1);
      assertEquals(List.of(), index.search(vector, 1, 1, id -> true));
      index.addSegment(List.of(vector)).writer().forceMerge(1);
      assertEquals(2, index.search(vector, 1, 1, id -> true).getFirst().id());
    }
  }

  private static List<float[]> awkward(int dims) {
    List<float[]> vectors = new ArrayList<>(List.of(new float[dims]));
    for (int i = 0; i < 300; i++) {
      float[] vector = gaussian(random(), dims);
      if (i % 5 == 0) {
        Arrays.fill(vector, 1);
        vector = near(random(), vector, (float) Math.pow(10, -random().nextInt(9)));
      }
      vectors.add(
          i % 2 == 0 ? vector : scaled(vector, (float) Math.pow(10, random().nextInt(-40, 16))));
    }
    return vectors;
  }

  /** What comes back after a flush and a merge, each among other vectors and so other means. */
  private static List<float[]> roundTrip(
      StageOptions options, VectorSimilarityFunction similarity, List<float[]> vectors)
      throws IOException {
    try (VectorIndex index = new VectorIndex(options, similarity)) {
      List<float[]> segment = new ArrayList<>(vectors);
      segment.add(null);
      segment.addAll(strangers(vectors.getFirst().length));
      index.addSegment(segment).addSegment(strangers(vectors.getFirst().length));
      index.writer().forceMerge(1);
      Map<Integer, float[]> stored = index.storedVectors();
      return IntStream.range(0, vectors.size()).mapToObj(stored::get).toList();
    }
  }

  private static List<float[]> strangers(int dims) {
    float[] centre = gaussian(random(), dims);
    return IntStream.range(0, random().nextInt(1, 600))
        .mapToObj(_ -> unit(near(random(), centre, 0.5f)))
        .toList();
  }

  private static double squaredError(List<float[]> expected, List<float[]> actual) {
    return IntStream.range(0, expected.size())
        .mapToDouble(i -> VectorUtil.squareDistance(expected.get(i), actual.get(i)))
        .sum();
  }
}
