package org.freshet.tools.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.Assume.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.Vecs;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Each source of data. */
public class DatasetsTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void wordNetIsReadWhole() throws IOException {
    List<Label> glosses = WordNet.glosses();
    assertThat(glosses).hasSize(117_791);
    assertThat(glosses.stream().map(Label::category).distinct())
        .containsExactlyInAnyOrderElementsOf(WordNet.CATEGORIES);
    assertThat(glosses.stream().filter(gloss -> gloss.title().equals("hyperventilate")))
        .anyMatch(
            gloss -> gloss.category().equals("verb.body") && gloss.text().contains("breathe"));
  }

  @Test
  public void wordNetSampleIsCachedWithItsLabels() throws IOException {
    Dataset data = datasets().wordNetSample(120, 5);
    assertThat(data.base()).hasDimensions(120, 384);
    assertThat(data.labels()).hasSize(120).noneMatch(label -> label.text().isEmpty());
    assertThat(data.truth()).hasDimensions(5, Dataset.TRUTH_DEPTH);
    assertNoQueryIsIndexed(data);
  }

  @Test
  public void fashionHasTenEqualClasses() throws IOException {
    assumeTrue("Fashion-MNIST is not installed", Files.isDirectory(FashionMnist.folder()));
    Dataset data = FashionMnist.read(FashionMnist.folder(), 2);
    assertThat(data.base()).hasDimensions(60_000, 784);
    assertThat(data.labels().stream().filter(l -> l.category().equals("Bag"))).hasSize(6000);
    // The first test photo is an ankle boot.
    assertThat(data.labels().get(data.truth()[0][0]).category()).isEqualTo("Ankle boot");
  }

  @Test
  public void missingFashionSaysHowToGetIt() {
    assertThatThrownBy(() -> FashionMnist.read(temporary.getRoot().toPath(), 1))
        .hasMessageContaining("apt-get install dataset-fashion-mnist");
  }

  @Test
  public void blendsAreRepeatableUnitVectorsNearButNotAtTheRealOnes() {
    float[][] originals = DatasetTests.unitVectors(400, 1);
    Dataset real =
        Dataset.of("real", Similarity.COSINE, originals, List.of(), DatasetTests.unitVectors(3, 2));
    Dataset blends = Blends.generate("blends", real, 500);
    ExactSearch search = new ExactSearch(originals, Similarity.COSINE);
    for (float[] blend : blends.base()) {
      assertThat(VectorUtil.dotProduct(blend, blend)).isCloseTo(1, within(2e-4f));
      float[] nearest =
          originals[search.nearest(new float[][] {blend}, 1, _ -> true, _ -> {})[0][0]];
      assertThat(VectorUtil.dotProduct(blend, nearest)).isBetween(0.6f, 0.998f);
    }
    assertThat(Blends.generate("blends", real, 50).base())
        .isDeepEqualTo(Arrays.copyOf(blends.base(), 50));
  }

  @Test
  public void queriesFromAUsersFileAreHeldOutWithTheirCopies() throws IOException {
    float[][] distinct = DatasetTests.unitVectors(150, 1);
    float[][] twice =
        IntStream.range(0, 300).mapToObj(i -> distinct[i / 2]).toArray(float[][]::new);
    Dataset data = datasets().file(write(twice), Similarity.COSINE);
    assertThat(data.queries()).hasNumberOfRows(30);
    assertNoQueryIsIndexed(data);
  }

  @Test
  public void changedFileIsPreparedAgain() throws IOException {
    Datasets datasets = datasets();
    datasets.file(write(DatasetTests.unitVectors(100, 1)), Similarity.L2_NORM);
    Path longer = write(DatasetTests.unitVectors(200, 1));
    assertThat(datasets.file(longer, Similarity.L2_NORM).size()).isEqualTo(180);
  }

  @Test
  public void unusableRowsAreNamed() {
    float[][] rows = DatasetTests.unitVectors(100, 1);
    Arrays.fill(rows[6], 0);
    assertThatThrownBy(() -> datasets().file(write(rows), Similarity.COSINE))
        .hasMessageContaining("row 7 is a zero vector");
    rows[2][0] = Float.NaN;
    assertThatThrownBy(() -> datasets().file(write(rows), Similarity.L2_NORM))
        .hasMessageContaining("row 3 has a value that is not finite");
    assertThatThrownBy(() -> datasets().file(write(new float[0][]), Similarity.COSINE))
        .hasMessageContaining("at least 100 vectors");
  }

  private static void assertNoQueryIsIndexed(Dataset data) {
    for (int query = 0; query < data.queries().length; query++) {
      assertThat(data.score(query, data.truth()[query][0])).isLessThan(0.999f);
    }
  }

  private Datasets datasets() {
    return new Datasets(new Cache(temporary.getRoot().toPath().resolve("cache")));
  }

  private Path write(float[][] rows) throws IOException {
    Path file = temporary.getRoot().toPath().resolve("my vectors.fvecs");
    Vecs.write(file, rows);
    return file;
  }
}
