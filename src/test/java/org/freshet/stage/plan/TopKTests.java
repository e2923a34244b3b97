package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.graph.Opening;
import org.freshet.stage.Goal;
import org.freshet.stage.StopRule;

/** {@link TopK} against sorting. */
public class TopKTests extends LuceneTestCase {
  private static final Comparator<Found> LAST_DOC_FIRST =
      Comparator.comparingInt(Found::doc).reversed();

  public void testItHoldsTheBestChildrenOfTheBestParentsAndSettlesTies() throws IOException {
    for (int round = 0; round < 200; round++) {
      boolean nested = random().nextBoolean();
      int k = random().nextInt(1, 20);
      TopK top =
          new TopK(
              new SearchSpec(
                  k,
                  Goal.ofRecall(1),
                  SearchSpec.ANY_PLAN,
                  Opening.NONE,
                  tied -> tied.sort(LAST_DOC_FIRST),
                  0,
                  Float.NEGATIVE_INFINITY,
                  StopRule.POLICY));
      List<Integer> docs = new ArrayList<>(IntStream.range(0, 500).boxed().toList());
      Collections.shuffle(docs, random());
      Map<Integer, Float> bestByRoot = new HashMap<>();
      int distinctScores = random().nextBoolean() ? 3 : 1000;
      for (int doc : docs) {
        int root = nested ? 1000 + doc / 7 : doc;
        float score = 1 + random().nextInt(distinctScores);
        bestByRoot.merge(root, score, Math::max);
        float before = top.minScore();
        if (top.competes(score)) {
          top.add(new Found(0, doc, doc, root, score, 0));
        }
        assertTrue(top.minScore() >= before);
      }
      assertEquals(
          bestByRoot.entrySet().stream()
              .sorted(
                  Map.Entry.<Integer, Float>comparingByValue()
                      .thenComparing(Map.Entry.comparingByKey())
                      .reversed())
              .limit(k)
              .collect(Collectors.toSet()),
          top.hits().stream()
              .map(hit -> Map.entry(hit.root(), hit.score()))
              .collect(Collectors.toSet()));
    }
  }
}
