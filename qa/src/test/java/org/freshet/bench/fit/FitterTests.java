package org.freshet.bench.fit;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.shape.Corpus;
import org.freshet.bench.shape.CorpusIndex;
import org.freshet.bench.shape.Shape;
import org.freshet.codec.AutoOptions;
import org.freshet.stage.StopRule;
import org.junit.Test;

/** The fit, on a few recorded searches. */
public class FitterTests {
  @Test
  public void theFittedRuleMeetsEachTargetInEachCellAndAHigherOneTakesMoreWork()
      throws IOException {
    List<Cell> cells = new ArrayList<>();
    for (int seed : new int[] {213, 1009}) {
      Corpus corpus = Shape.draw(seed).generate(40);
      try (CorpusIndex index = new CorpusIndex(corpus, AutoOptions.DEFAULT)) {
        cells.addAll(Cell.record(corpus, index, 1, 1, 10));
      }
    }
    StopRule rule = new Fitter(cells).fit();
    for (Cell cell : cells) {
      Replay replay = new Replay(cell, rule.weights());
      for (double target : Fitter.TARGETS) {
        Replay.Outcome outcome = replay.at(Fitter.level(rule, target));
        assertThat(outcome.recall() + outcome.standardError()).isGreaterThan(target - 0.005);
      }
      assertThat(replay.at(Fitter.level(rule, 0.99)).work())
          .isGreaterThan(replay.at(Fitter.level(rule, 0.7)).work());
    }
  }
}
