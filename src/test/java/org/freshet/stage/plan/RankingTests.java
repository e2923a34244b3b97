package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Tests of {@link Ranking}. */
public class RankingTests extends LuceneTestCase {
  public void testHitsEndInTheOrderOfTheirFloatsAndOnTheirSideOfAThreshold() throws IOException {
    for (int round = 0; round < 200; round++) {
      float[] exact = new float[random().nextInt(1, 30)];
      List<Found> hits = new ArrayList<>();
      for (int ord = 0; ord < exact.length; ord++) {
        exact[ord] = 1 + random().nextInt(100) / 100f;
        float error = random().nextBoolean() ? 0 : random().nextFloat(0.001f, 0.05f);
        hits.add(
            new Found(
                0, ord, ord, ord, exact[ord] + error * random().nextFloat(-0.9f, 0.9f), error));
      }
      float threshold = exact[0];
      Ranking.sort(hits, threshold, hit -> exact[hit.ord()]);
      assertEquals(
          IntStream.range(0, exact.length)
              .boxed()
              .sorted(Comparator.comparing(ord -> -exact[ord]))
              .toList(),
          hits.stream().map(Found::ord).toList());
      hits.forEach(hit -> assertEquals(exact[hit.ord()] >= threshold, hit.score() >= threshold));
    }
  }

  public void testOnlyTheFloatsThatDecideSomethingAreRead() throws IOException {
    float[] scores = {0.9f, 0.8f, 0.801f, 0.7f, 0.6f};
    List<Found> hits = new ArrayList<>();
    for (int ord = 0; ord < scores.length; ord++) {
      hits.add(new Found(0, ord, ord, ord, scores[ord], 0.002f));
    }
    Set<Integer> read = new HashSet<>();
    Ranking.sort(
        hits,
        0.601f,
        hit -> {
          read.add(hit.ord());
          return hit.score();
        });
    assertEquals(Set.of(1, 2, 4), read);
  }
}
