package org.freshet.bench.shape;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.search.Query;
import org.freshet.codec.AutoOptions;
import org.freshet.quantize.Floats;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;
import org.freshet.stage.Plan;
import org.junit.Test;

/** Shapes that a search which trusts its centroids or its codes gets wrong, under the defaults. */
public class HardShapesTests {
  private static final int QUERIES = 200;
  private static final IntPredicate ALL = _ -> true;

  private final Random random = new Random(11);

  @Test
  public void copiesAreAllFoundWhereOneDimensionIsAPrice() throws IOException {
    for (int dims : new int[] {32, 384}) {
      float[][] once = draw(1500, () -> priced(dims));
      float[][] twice = Stream.of(once, once).flatMap(Stream::of).toArray(float[][]::new);
      Corpus corpus = new Corpus("prices", EUCLIDEAN, twice, 1, ALL, ALL, once);
      try (CorpusIndex index = new CorpusIndex(corpus, AutoOptions.DEFAULT)) {
        for (float[] vector : once) {
          Target target = Target.dense(CorpusIndex.FIELD, vector);
          Query range = new VectorRangeQuery(target, new Radius(Metric.L2_NORM, 1), false);
          assertThat(index.searcher().count(range)).isEqualTo(2);
        }
        assertThat(new Promises(corpus, index).copiesByJoin().recall()).isEqualTo(1);
      }
    }
  }

  @Test
  public void targetsAreMetWhereOneDimensionIsAPrice() throws IOException {
    assertMet(20_000, 1, () -> priced(32));
  }

  @Test
  public void tightClustersFarFromTheOriginWithHeavyTails() throws IOException {
    float[][] centres = draw(8, () -> around(new float[256], 10, false));
    Stream.of(centres).forEach(centre -> centre[0] += 1000);
    assertMet(15_000, 1, () -> around(centres[random.nextInt(8)], 0.3, true));
  }

  @Test
  public void lengthsThatSpreadOverFourDecades() throws IOException {
    float[][] centres = draw(30, () -> around(new float[64], 1, false));
    assertMet(
        12_000,
        1,
        () -> {
          float[] vector = around(centres[random.nextInt(30)], 0.4, false);
          double length = Math.pow(10, 4 * random.nextDouble());
          IntStream.range(0, vector.length).forEach(dim -> vector[dim] *= (float) length);
          return vector;
        });
  }

  @Test
  public void segmentsThatAllHoldUnderTwoHundredAndFiftyVectors() throws IOException {
    float[][] centres = draw(300, () -> around(new float[96], 1, false));
    assertMet(9000, 50, () -> around(centres[random.nextInt(300)], 1, false));
  }

  /** The segment is large and the filter broad, so it is not run until candidates need it. */
  @Test
  public void aFilterThatLeavesOutTheSurroundingsOfTheQueries() throws IOException {
    float[][] centres = draw(200, () -> around(new float[32], 1, false));
    float[][] vectors = draw(60_000, () -> around(centres[random.nextInt(200)], 0.8, false));
    double[] distances =
        Stream.of(vectors).mapToDouble(v -> Floats.squareDistance(v, vectors[0])).toArray();
    double edge = Arrays.stream(distances).sorted().toArray()[vectors.length / 10];
    IntPredicate far = id -> distances[id] > edge;
    float[][] inside =
        IntStream.range(0, vectors.length)
            .filter(far.negate())
            .limit(QUERIES)
            .mapToObj(id -> around(vectors[id], 0.1, false))
            .toArray(float[][]::new);
    assertMet(new Corpus("elsewhere", EUCLIDEAN, vectors, 1, ALL, far, inside));
  }

  @Test
  public void onlyTheSegmentWithADominantDimensionPays() throws IOException {
    float[][] centres = draw(60, () -> around(new float[128], 1, false));
    float[][] vectors = draw(20_000, () -> around(centres[random.nextInt(60)], 0.3, false));
    // A few far outliers leave the other vectors of the first segment as near as any.
    for (int id = 0; id < 5000; id++) {
      vectors[id][0] += id % 50 == 0 ? 1e5f : 0;
    }
    float[][] queries = draw(50, () -> around(centres[random.nextInt(60)], 0.3, false));
    Corpus corpus = new Corpus("one of four", EUCLIDEAN, vectors, 4, ALL, ALL, queries);
    try (CorpusIndex index = new CorpusIndex(corpus, AutoOptions.DEFAULT)) {
      assertThat(new Promises(corpus, index).nearest(10, 0.95f).recall()).isGreaterThan(0.94);
      for (float[] query : queries) {
        assertThat(index.nearest(query, 10).build().stages(index.searcher()).subList(1, 4))
            .allMatch(stage -> stage.plan() == Plan.INDEX, "healthy segments are not scanned");
      }
    }
  }

  private void assertMet(int size, int segments, Supplier<float[]> vectors) throws IOException {
    assertMet(
        new Corpus("", EUCLIDEAN, draw(size, vectors), segments, ALL, ALL, draw(QUERIES, vectors)));
  }

  private static void assertMet(Corpus corpus) throws IOException {
    try (CorpusIndex index = new CorpusIndex(corpus, AutoOptions.DEFAULT)) {
      Promises promises = new Promises(corpus, index);
      assertThat(
              List.of(
                  promises.nearest(10, 0.95f),
                  promises.nearest(10, 0.99f),
                  promises.candidates(10, 100, 0.98),
                  promises.range(10),
                  promises.copiesByNearest()))
          .allMatch(outcome -> outcome.recall() >= outcome.least());
    }
  }

  private float[] priced(int dims) {
    float[] vector = around(new float[dims], 1, false);
    vector[0] = random.nextFloat(5000);
    return vector;
  }

  private float[] around(float[] centre, double width, boolean heavyTails) {
    float[] vector = new float[centre.length];
    for (int dim = 0; dim < vector.length; dim++) {
      // Student's t with two degrees of freedom.
      double scale = heavyTails ? 1 / Math.sqrt(random.nextExponential()) : 1;
      vector[dim] = (float) (centre[dim] + width * scale * random.nextGaussian());
    }
    return vector;
  }

  private static float[][] draw(int count, Supplier<float[]> vectors) {
    return Stream.generate(vectors).limit(count).toArray(float[][]::new);
  }
}
