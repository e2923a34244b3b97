package org.freshet.tools.train;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.Test;

/** Sampling a stream. */
public class ReservoirTests {
  @Test
  public void everyPartOfALongStreamIsDrawnAlikeAndFailuresAreLeftOut() {
    Reservoir<Integer> reservoir = new Reservoir<>(2000);
    IntStream.range(0, 100_000).forEach(i -> reservoir.offer(() -> i % 10 == 0 ? null : i));
    List<Integer> sample = reservoir.take(5000);
    assertThat(sample).hasSize(2000).doesNotContainNull().doesNotHaveDuplicates();
    for (int quarter = 0; quarter < 4; quarter++) {
      int own = quarter;
      assertThat(sample.stream().filter(i -> i / 25_000 == own)).hasSizeBetween(400, 600);
    }
  }
}
