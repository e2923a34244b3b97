package org.freshet.bench.shape;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.HnswOptions;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.PqTreeOptions;
import org.freshet.codec.StageOptions;
import org.freshet.qa.SlowSuite;
import org.junit.Test;

/**
 * The promises of recall hold on data of any shape. None of these draws is among those that the
 * stop policy was fitted on.
 */
public class ShapesTests {
  private static final int QUERIES = 100;

  /**
   * The share of its vectors that a default search of an ordinary shape may compare, on average.
   */
  private static final double MOST_COMPARED = 0.25;

  @Test
  public void aFewDrawsOfTheDefaultType() throws IOException {
    assertKept(AutoOptions.DEFAULT, 0, 6);
  }

  @Test
  public void twoHundredDrawsOfTheDefaultType() throws IOException {
    SlowSuite.only();
    assertKept(AutoOptions.DEFAULT, 0, 200);
  }

  @Test
  public void drawsOfGraphs() throws IOException {
    SlowSuite.only();
    assertKept(LvqGraphOptions.DEFAULT, 200, 230);
    assertKept(HnswOptions.DEFAULT, 230, 240);
  }

  @Test
  public void drawsOfProductQuantization() throws IOException {
    SlowSuite.only();
    assertKept(PqInvertedOptions.DEFAULT, 240, 250);
    assertKept(IvfAdcOptions.DEFAULT, 250, 260);
    assertKept(PqTreeOptions.DEFAULT, 260, 265);
  }

  @Test
  public void aSeedGivesTheSameVectors() {
    assertThat(Shape.draw(3).generate(5).vectors())
        .isDeepEqualTo(Shape.draw(3).generate(5).vectors());
  }

  private static void assertKept(StageOptions options, int from, int to) throws IOException {
    List<String> broken = new ArrayList<>();
    DoubleSummaryStatistics compared = new DoubleSummaryStatistics();
    for (int seed = from; seed < to; seed++) {
      Shape shape = Shape.draw(seed);
      Corpus corpus = shape.generate(QUERIES);
      try (CorpusIndex index = new CorpusIndex(corpus, options)) {
        List<Promises.Outcome> outcomes = new Promises(corpus, index).all();
        outcomes.stream()
            .filter(outcome -> !outcome.isKept())
            .forEach(outcome -> broken.add(outcome + " in " + shape));
        if (shape.isOrdinary()) {
          compared.accept(outcomes.getFirst().share());
        }
      }
    }
    if (options instanceof AutoOptions) {
      assertThat(compared.getAverage()).isPositive().isLessThan(MOST_COMPARED);
      assertThat(compared.getMax()).as("no ordinary shape is scanned").isLessThan(0.7);
    }
    assertThat(broken).as("%s", options).isEmpty();
  }
}
