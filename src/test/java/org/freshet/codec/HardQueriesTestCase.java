package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;
import static org.freshet.quantize.Generated.unit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.VectorIndex.Hit;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;

/** Vectors that codes describe badly, and queries unlike the vectors. For every index type. */
public abstract class HardQueriesTestCase extends LuceneTestCase {
  /** The index type under test, with its default options. */
  protected abstract StageOptions options();

  public void testOneDominantDimensionOfEitherSign() throws IOException {
    assertDominatedVectorsAreFound(1000, 50, 0.74);
  }

  public void testOneDimensionThatLeavesTheOthersNoBits() throws IOException {
    assertDominatedVectorsAreFound(isSlow() ? 8000 : 2000, 150, 0.59);
  }

  /** The last is what {@code int8_hnsw} finds with its default candidates. */
  private void assertDominatedVectorsAreFound(int size, float dominant, double stock)
      throws IOException {
    Supplier<float[]> vectors =
        () -> {
          float[] vector = gaussian(random(), 128);
          vector[5] += random().nextBoolean() ? dominant : -dominant;
          return vector;
        };
    try (Judge judge = new Judge(options(), COSINE, draw(size, vectors))) {
      List<float[]> queries = draw(60, vectors);
      assertMeets(0.95, judge.recall(queries, 10, new Effort.TargetRecall(0.95f)));
      assertMeets(0.95, judge.recall(queries, 1, new Effort.TargetRecall(0.99f)));
      assertMeets(stock + 0.01, judge.recall(queries, 10, new Effort.Candidates(15)));
      judge.assertExact(queries.subList(0, 10), 10);
    }
  }

  public void testPlacesOnTwoSidesOfTheEarth() throws IOException {
    List<float[]> centres = draw(2, () -> scaled(unit(gaussian(random(), 3)), 6_371_000));
    Supplier<float[]> places = () -> near(random(), any(centres), 1000);
    try (Judge judge = new Judge(options(), EUCLIDEAN, draw(1500, places))) {
      List<float[]> queries = draw(60, places);
      judge.assertExact(queries, 10);
      judge.assertExact(queries, 1);
      assertMeets(0.95, judge.recall(queries, 10, Effort.DEFAULT));
      assertMeets(0.99, judge.rangeRecall(queries, 10));
      assertMeets(0.99, judge.nearestPartnerRecall(queries));
    }
  }

  public void testALargeCommonOffset() throws IOException {
    float[] offset = scaled(gaussian(random(), 16), 1000);
    Supplier<float[]> vectors = () -> near(random(), offset, 1);
    try (Judge judge = new Judge(options(), EUCLIDEAN, draw(2000, vectors))) {
      List<float[]> queries = draw(150, vectors);
      judge.assertExact(queries.subList(0, 20), 10);
      assertMeets(0.95, judge.recall(queries, 10, Effort.DEFAULT));
    }
  }

  public void testSparseVectorsUnderDenseQueries() throws IOException {
    Supplier<float[]> sparse =
        () -> {
          float[] vector = new float[128];
          for (int i = 0; i < 6; i++) {
            vector[random().nextInt(1 + random().nextInt(vector.length))] =
                random().nextFloat(0.2f, 1);
          }
          return vector;
        };
    Supplier<float[]> dense =
        () -> {
          float[] vector = new float[128];
          for (int i = 0; i < vector.length; i++) {
            vector[i] = random().nextFloat();
          }
          return vector;
        };
    // The queries are so alike that they miss the same few vectors, so one index is one trial.
    int indexes = 4;
    double nearest = 0;
    double range = 0;
    for (int i = 0; i < indexes; i++) {
      try (Judge judge = new Judge(options(), COSINE, draw(2000, sparse))) {
        List<float[]> queries = draw(50, dense);
        judge.assertExact(queries.subList(0, 3), 10);
        nearest += judge.recall(queries, 10, Effort.DEFAULT) / indexes;
        range += judge.rangeRecall(queries, 10) / indexes;
      }
    }
    assertMeets(0.95, nearest);
    assertMeets(0.99, range);
  }

  public void testAVectorWhoseComponentsAllRoundTheSameWay() throws IOException {
    float[] centre = new float[128];
    Arrays.fill(centre, -0.1f);
    float[] sparse = new float[128];
    Arrays.fill(sparse, 0, 6, 0.2f);
    List<float[]> vectors = new ArrayList<>(draw(300, () -> near(random(), centre, 0.05f)));
    vectors.add(sparse);
    try (Judge judge =
        new Judge(options(), VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT, vectors)) {
      assertEquals(1, judge.recall(List.of(scaled(centre, -0.88f)), 1, Effort.DEFAULT), 0);
    }
  }

  public void testQueriesBetweenClusters() throws IOException {
    List<float[]> centres = gaussians(random(), 60, 64);
    try (Judge judge =
        new Judge(options(), EUCLIDEAN, draw(8000, () -> near(random(), any(centres), 0.35f)))) {
      for (int parts = 2; parts <= 3; parts++) {
        int count = parts;
        // A query that misses a cluster misses most of its hits, so a new seed needs many queries.
        List<float[]> queries =
            draw(isSlow() ? 1000 : 100, () -> sum(draw(count, () -> any(centres))));
        assertMeets(0.95, judge.recall(queries, 10, new Effort.TargetRecall(0.95f)));
        assertMeets(0.99, judge.recall(queries, 10, new Effort.TargetRecall(0.99f)));
        assertMeets(0.99, judge.rangeRecall(queries, 10));
      }
    }
  }

  public void testAStoredVectorPlusANewOneInASubspace() throws IOException {
    List<float[]> basis = gaussians(random(), 48, 128);
    Random random = new Random(random().nextLong());
    Supplier<float[]> vectors =
        () -> sum(basis.stream().map(axis -> scaled(axis, (float) random.nextGaussian())).toList());
    List<float[]> stored = draw(isSlow() ? 20_000 : 3000, vectors);
    try (Judge judge = new Judge(options(), EUCLIDEAN, stored)) {
      List<float[]> queries =
          draw(isSlow() ? 1500 : 400, () -> sum(List.of(any(stored), vectors.get())));
      assertMeets(0.95, judge.recall(queries, 1, new Effort.TargetRecall(0.95f)));
      assertMeets(0.99, judge.recall(queries, 1, new Effort.TargetRecall(0.99f)));
    }
  }

  public void testLoneVectorsAreFoundByThemselvesAndTheirNeighbours() throws IOException {
    List<float[]> centres = gaussians(random(), 20, 32);
    List<float[]> lone = gaussians(random(), 60, 32);
    List<float[]> vectors = new ArrayList<>(draw(6000, () -> near(random(), any(centres), 0.2f)));
    vectors.addAll(lone);
    Collections.shuffle(vectors, random());
    try (Judge judge = new Judge(options(), EUCLIDEAN, vectors)) {
      assertEquals(1, judge.recall(lone, 1, Effort.DEFAULT), 0);
      assertEquals(1, judge.rangeRecall(lone, 1), 0);
      List<float[]> beside = draw(100, () -> near(random(), any(lone), 0.3f));
      assertMeets(0.95, judge.recall(beside, 1, Effort.DEFAULT));
      assertMeets(0.95, judge.recall(beside, 10, Effort.DEFAULT));
    }
  }

  public void testIntegerVectorsAreAtNoDistanceFromThemselves() throws IOException {
    for (int size : new int[] {20, 300}) {
      List<float[]> vectors = gaussians(random(), size, 128);
      for (float[] vector : vectors) {
        for (int i = 0; i < vector.length; i++) {
          vector[i] = random().nextInt(256);
        }
      }
      try (VectorIndex index = new VectorIndex(options(), EUCLIDEAN).addSegment(vectors)) {
        for (int id = 0; id < 20; id++) {
          float[] query = vectors.get(id);
          List<Hit> itself = List.of(new Hit(id, 1));
          assertEquals(itself, index.search(query, 1, 15, null));
          assertEquals(itself, index.hits(SubsetKnnQuery.builder(FIELD, query, 10).build(), 1));
          assertEquals(
              itself,
              index.hits(
                  new VectorRangeQuery(
                      Target.dense(FIELD, query), new Radius(Metric.L2_NORM, 0), false),
                  10));
        }
      }
    }
  }

  static boolean isSlow() {
    return Boolean.getBoolean("tests.slow");
  }

  private static List<float[]> draw(int count, Supplier<float[]> vectors) {
    return Stream.generate(vectors).limit(count).toList();
  }

  private static float[] any(List<float[]> vectors) {
    return vectors.get(random().nextInt(vectors.size()));
  }

  private static float[] sum(List<float[]> vectors) {
    float[] sum = new float[vectors.getFirst().length];
    vectors.forEach(vector -> VectorUtil.add(sum, vector));
    return sum;
  }

  private static void assertMeets(double target, double recall) {
    assertTrue(recall + " for a target of " + target, recall >= target - 0.01 - 1e-9);
  }
}
