package org.freshet.tools.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.freshet.tools.math.OrderedSums;
import org.junit.Test;

/** Ground truth, and recall against it. */
public class DatasetTests {
  private static final float[][] POINTS_ON_A_LINE = {{1}, {2}, {-2}, {3}, {4}};

  static float[][] unitVectors(int count, long seed) {
    Random random = new Random(seed);
    float[][] vectors = new float[count][24];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < vector.length; dim++) {
        vector[dim] = (float) random.nextGaussian();
      }
      OrderedSums.normalize(vector);
    }
    return vectors;
  }

  @Test
  public void truthIsTheTopOfAFullSort() {
    for (Similarity similarity : Similarity.values()) {
      Dataset data =
          Dataset.of("t", similarity, unitVectors(300, 1), List.of(), unitVectors(37, 2));
      for (int i = 0; i < data.queries().length; i++) {
        int query = i;
        assertThat(IntStream.of(data.truth()[query]).mapToObj(id -> data.score(query, id)))
            .containsExactlyElementsOf(
                IntStream.range(0, data.size())
                    .mapToObj(id -> data.score(query, id))
                    .sorted(Comparator.reverseOrder())
                    .limit(Dataset.TRUTH_DEPTH)
                    .toList());
      }
    }
  }

  @Test
  public void sortingByCategoryKeepsTheTrueNeighbours() {
    List<Label> labels =
        IntStream.range(0, 300).mapToObj(id -> new Label("c" + id % 3, "", "")).toList();
    Dataset data =
        Dataset.of("t", Similarity.COSINE, unitVectors(300, 1), labels, unitVectors(5, 2));
    Dataset sorted = data.byCategory();
    assertThat(sorted.labels()).extracting(Label::category).isSorted();
    assertThat(sorted.base()[1]).isSameAs(data.base()[3]);
    assertThat(sorted.truth())
        .isDeepEqualTo(
            Dataset.of("t", Similarity.COSINE, sorted.base(), labels, data.queries()).truth());
  }

  @Test
  public void truthIsExactAmongVectorsThatOnlyLastBitsSetApart() {
    Random random = new Random(3);
    float[] centre = new float[384];
    for (int dim = 0; dim < centre.length; dim++) {
      centre[dim] = (float) random.nextGaussian();
    }
    OrderedSums.normalize(centre);
    float[][] vectors = new float[2000][];
    float[][] queries = new float[20][];
    Arrays.setAll(vectors, _ -> shaken(centre, 1e-6, random));
    Arrays.setAll(queries, _ -> OrderedSums.normalize(shaken(centre, 3, random)));
    for (Similarity similarity : Similarity.values()) {
      int[][] found = new ExactSearch(vectors, similarity).nearest(queries, 10, _ -> true, _ -> {});
      for (int query = 0; query < queries.length; query++) {
        float[] asked = queries[query];
        double[] scores =
            Arrays.stream(vectors).mapToDouble(each -> similarity.score(asked, each)).toArray();
        // The sort is stable, so ties stay in the order of their ids.
        assertThat(IntStream.of(found[query]).boxed())
            .containsExactlyElementsOf(
                IntStream.range(0, vectors.length)
                    .boxed()
                    .sorted(Comparator.comparingDouble(id -> -scores[id]))
                    .limit(10)
                    .toList());
      }
    }
  }

  private static float[] shaken(float[] vector, double share, Random random) {
    float[] shaken = new float[vector.length];
    for (int dim = 0; dim < vector.length; dim++) {
      shaken[dim] = (float) (vector[dim] * (1 + share * random.nextGaussian()));
    }
    return shaken;
  }

  @Test
  public void scoresFollowLucenesFormulas() {
    float[][] vectors = unitVectors(40, 1);
    for (Similarity similarity : Similarity.values()) {
      for (float[] vector : vectors) {
        assertThat(similarity.score(vectors[0], vector))
            .isCloseTo(similarity.function().compare(vectors[0], vector), within(1e-5f));
      }
    }
  }

  @Test
  public void eitherSideOfATieCounts() {
    assertThat(line().recall(0, new int[] {0, 1}, 2)).isEqualTo(1);
    assertThat(line().recall(0, new int[] {0, 2}, 2)).isEqualTo(1);
  }

  @Test
  public void wrongRepeatedMissingAndSurplusHitsDoNotCount() {
    for (int[] hits : new int[][] {{0, 3}, {0, 0}, {0}, {0, 4, 1}}) {
      assertThat(line().recall(0, hits, 2)).isEqualTo(0.5);
    }
  }

  @Test
  public void subsetsHaveTheirOwnTruth() {
    assertThat(line().head(2).truth()[0]).containsExactly(0, 1);
    Dataset far = line().among(id -> id >= 3, Dataset.TRUTH_DEPTH);
    assertThat(far.truth()[0]).containsExactly(3, 4);
    assertThat(far.recall(0, new int[] {3, 4}, 10)).isEqualTo(1);
  }

  @Test
  public void hitOutsideTheFilterDoesNotCount() {
    assertThat(line().among(id -> id >= 3, Dataset.TRUTH_DEPTH).recall(0, new int[] {0, 3}, 2))
        .isEqualTo(0.5);
  }

  private static Dataset line() {
    return Dataset.of("line", Similarity.L2_NORM, POINTS_ON_A_LINE, List.of(), new float[][] {{0}});
  }
}
