package org.freshet.stage;

import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;

/** What holds of every fitted rule, whatever its numbers. */
public class StopRuleTests extends LuceneTestCase {
  public void testEachSignOfMissingResultsAndEachHigherTargetAsksForMoreWork() {
    for (String family : List.of("lists", "graph", "pq")) {
      StopRule rule = StopRule.of(family);
      for (int i = 0; i < 1000; i++) {
        int late = random().nextInt(90);
        long examined = random().nextLong(200, 1_000_000);
        double share = random().nextDouble(1e-4, 1);
        double contrast = random().nextDouble(1.5);
        double misses = random().nextDouble(1e-4, 0.9);
        Trace trace = new Trace(100, late, examined, share, contrast);
        double excess = rule.excess(trace, misses);
        assertTrue(excess > 0 && excess < Double.POSITIVE_INFINITY);
        assertTrue(rule.excess(trace, misses / 2) > excess);
        for (Trace worse :
            List.of(
                new Trace(100, late + 1, examined, share, contrast),
                new Trace(100, late, examined / 2, share, contrast),
                new Trace(100, late, examined, share / 2, contrast),
                new Trace(100, late, examined, share, contrast + 0.1))) {
          assertTrue(family + " " + worse, rule.excess(worse, misses) >= excess);
        }
      }
    }
  }

  public void testNoSearchStopsEarlyWhileResultsArriveAsFastAsEver() {
    for (String family : List.of("lists", "graph", "pq")) {
      for (long examined : new long[] {1000, 100_000}) {
        assertTrue(StopRule.of(family).excess(new Trace(100, 50, examined, 0.05, 0.9), 0.05) > 1);
      }
    }
  }
}
