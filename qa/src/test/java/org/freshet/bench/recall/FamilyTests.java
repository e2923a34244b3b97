package org.freshet.bench.recall;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.range.Radii;
import org.freshet.tools.ads.Sample;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Cache;
import org.freshet.tools.math.OrderedSums;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The families of queries, and how their results are judged. */
public class FamilyTests {
  private static final int DIMS = 33;
  private static final int QUERIES = 40;

  /** The spread of vectors whose every value has a variance of 1. */
  private static final double SPREAD = Math.sqrt(DIMS);

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void everySimilarityHasTheGeneratedFamiliesAndFewerQueriesAreTheStartOfMore()
      throws IOException {
    for (Similarity similarity : Similarity.values()) {
      List<Family> families = families(data(similarity, 0));
      List<Family> fewer = families(data(similarity, 0).firstQueries(5));
      assertThat(families)
          .extracting(Family::name)
          .containsExactly("like the documents", "blends", "noisy copies", "another modality");
      for (int i = 0; i < families.size(); i++) {
        Family family = families.get(i);
        assertThat(family.whole().queries()).hasDimensions(QUERIES, DIMS);
        assertThat(fewer.get(i).whole().queries())
            .isDeepEqualTo(Arrays.copyOf(family.whole().queries(), 5));
        assertThat(family.filtered().truth()).hasDimensions(QUERIES, Dataset.TRUTH_DEPTH);
        assertThat(Arrays.stream(family.filtered().truth()).flatMapToInt(Arrays::stream))
            .allMatch(id -> id % 3 == 0);
      }
    }
  }

  @Test
  public void queriesUnderCosineHaveUnitLengthEvenWhereDocumentsCancelOut() throws IOException {
    float[][] opposites = {{1, 0}, {-1, 0}};
    float[][] queries = new float[QUERIES][];
    Arrays.fill(queries, new float[] {0, 1});
    for (Family family :
        families(Dataset.of("opposites", Similarity.COSINE, opposites, List.of(), queries))) {
      for (float[] query : family.whole().queries()) {
        assertThat(OrderedSums.dot(query, query)).as(family.name()).isCloseTo(1, within(2e-4));
      }
    }
  }

  @Test
  public void generatedQueriesLieWhereTheyShouldWhateverTheOffset() {
    Dataset data = data(Similarity.L2_NORM, 100);
    float[] centre = new float[DIMS];
    Arrays.fill(centre, 100);
    GeneratedQueries generated = new GeneratedQueries(data);
    assertThat(meanDistance(generated.blends(), centre) / SPREAD).isCloseTo(0.5, within(0.05));
    assertThat(meanDistance(generated.otherModality(), centre) / SPREAD)
        .isCloseTo(Math.sqrt(2), within(0.1));

    Dataset copies =
        Dataset.of("copies", data.similarity(), data.base(), List.of(), generated.noisyCopies());
    for (float distance : Radii.holding(copies, 1)) {
      assertThat(distance / SPREAD).isCloseTo(0.5, within(0.02));
    }
  }

  @Test
  public void theOtherModalityKeepsTheDistancesBetweenQueriesButNotTheirDirections() {
    Dataset data = data(Similarity.L2_NORM, 0);
    float[][] own = data.queries();
    float[][] other = new GeneratedQueries(data).otherModality();
    for (int query = 1; query < QUERIES; query++) {
      float[] before = difference(own[query], own[0]);
      float[] after = difference(other[query], other[0]);
      double square = OrderedSums.dot(before, before);
      assertThat(OrderedSums.dot(after, after) / square).isCloseTo(1, within(1e-5));
      assertThat(OrderedSums.dot(before, after) / square).isBetween(0.7, 0.8);
    }
  }

  @Test
  public void textsAreVariedAndRepeat() throws IOException {
    assertThat(Datasets.wordNetWords(200))
        .hasSize(200)
        .doesNotHaveDuplicates()
        .allMatch(word -> word.matches("[a-z]+"));
    assertThat(Sample.texts(200)).doesNotHaveDuplicates().startsWith(Sample.texts(1).getFirst());
  }

  @Test
  public void theNoteNamesTheLowestMarginAndOnlyTheCellsBeyondTheAllowance() {
    List<TargetGrid.Result> results =
        List.of(
            new TargetGrid.Result(false, 0.9, 0.87, 0.002, 1),
            new TargetGrid.Result(false, 0.95, 0.94, 0.002, 1),
            new TargetGrid.Result(true, 0.99, 0.9, 0.004, 1));
    TargetGrid.Row row = new TargetGrid.Row("d", "freshet", Layout.SINGLE, "blends", 10, results);
    assertThat(TargetGrid.margins(List.of(row)))
        .startsWith("the lowest is at blends, k 10, 0.99 filtered (-0.090")
        .contains("2 of 3", "- blends, k 10, 0.9 (-0.030")
        .doesNotContain("0.95");
  }

  private List<Family> families(Dataset data) throws IOException {
    return Family.all(
        data, new Datasets(new Cache(temporary.getRoot().toPath())), id -> id % 3 == 0);
  }

  private static Dataset data(Similarity similarity, float offset) {
    Random random = new Random(1);
    float[][] vectors = new float[400 + QUERIES][DIMS];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < DIMS; dim++) {
        vector[dim] = offset + (float) random.nextGaussian();
      }
      if (similarity == Similarity.COSINE) {
        OrderedSums.normalize(vector);
      }
    }
    return Dataset.of(
        "generated",
        similarity,
        Arrays.copyOfRange(vectors, QUERIES, vectors.length),
        List.of(),
        Arrays.copyOf(vectors, QUERIES));
  }

  private static double meanDistance(float[][] vectors, float[] from) {
    return Arrays.stream(vectors)
        .mapToDouble(vector -> Math.sqrt(OrderedSums.squaredDistance(vector, from)))
        .average()
        .orElseThrow();
  }

  private static float[] difference(float[] a, float[] b) {
    float[] difference = new float[a.length];
    for (int dim = 0; dim < a.length; dim++) {
      difference[dim] = a[dim] - b[dim];
    }
    return difference;
  }
}
