package org.freshet.elasticsearch.recall;

import org.elasticsearch.common.Strings;
import org.elasticsearch.test.ESTestCase;
import org.freshet.search.Effort;

/** How hits become a recall, and recalls a row of the reply. */
public class RecallArithmeticTests extends ESTestCase {
  /** Each value is that of the document numbered by its place. They lie on two shards. */
  private static Truth truth(int k, float... values) {
    Truth[] shards = {new Truth(k), new Truth(k)};
    for (int doc = 0; doc < values.length; doc++) {
      shards[doc % 2].offer(values[doc]);
      shards[doc % 2].noteHit(doc, values[doc]);
    }
    shards[0].add(shards[1]);
    return shards[0];
  }

  private static double recall(Truth truth, long... hits) {
    return truth.recall(hits, Closeness.DISTANCE);
  }

  public void testOnlyTheNearestCountAndEachOnce() {
    Truth truth = truth(2, -4, -1, -3, -2, -5);
    assertEquals(1, recall(truth, 3, 1), 0);
    assertEquals(0.5, recall(truth, 1, 2), 0);
    assertEquals(0.5, recall(truth, 1, 1), 0);
    assertEquals(0.5, recall(truth, 1, 99), 0);
    assertEquals(0, recall(truth), 0);
  }

  public void testATieStandsInForATieButNotForANearerDocument() {
    Truth truth = truth(2, -1, -2, -2, Math.nextDown(-2f), -2.00001f);
    assertEquals(1, recall(truth, 0, 2), 0);
    assertEquals(1, recall(truth, 0, 3), 0);
    assertEquals(0.5, recall(truth, 0, 4), 0);
    assertEquals(0.5, recall(truth, 1, 2), 0);
  }

  public void testDistancesThatAllScoreOneAreToldApart() {
    assertEquals(0, recall(truth(1, -1e-12f, -2e-12f), 1), 0);
  }

  public void testDistancesThatOverflowTie() {
    assertEquals(1, recall(truth(1, Float.NEGATIVE_INFINITY, Float.NEGATIVE_INFINITY), 1), 0);
  }

  public void testFewerDocumentsThanKAreAllThereIsToFind() {
    assertEquals(1, recall(truth(10, -1, -2), 0, 1), 0);
    assertEquals(0.5, recall(truth(10, -1, -2), 1), 0);
    assertTrue(truth(10).isEmpty());
  }

  public void testARowHasTheMeanAndTheTenthPercentile() {
    Tally tally = new Tally(new Setting(new Effort.TargetRecall(0.95f)));
    String row = "{'setting':{'target_recall':0.95},'recall':%s,'recall_p10':%s,'mean_micros':%s}";
    assertEquals(row.replace('\'', '"').replace("%s", "null"), Strings.toString(tally));
    for (int found = 20; found > 0; found--) {
      tally.add(found / 20.0, found * 2000L);
    }
    assertEquals(row.replace('\'', '"').formatted(0.525, 0.1, 21), Strings.toString(tally));
  }

  public void testABatchShrinksAsItsAnswersGrowButHoldsAQuery() {
    assertEquals(128, Measurement.batchSize(10, 6, 5, 384));
    assertEquals(10, Measurement.batchSize(1000, 20, 1, 384));
    assertEquals(1, Measurement.batchSize(1000, 20, 5000, 4096));
  }
}
