package org.freshet.tools.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;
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
      VectorUtil.l2normalize(vector);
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
