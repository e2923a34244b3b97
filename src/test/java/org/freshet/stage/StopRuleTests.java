package org.freshet.stage;

import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;

/** What holds of every fitted rule, whatever its numbers. */
public class StopRuleTests extends LuceneTestCase {
  public void testEachSignOfMissingResultsAndEachHigherTargetAsksForMoreWork() {
    for (String family : List.of("lists", StopRule.LISTS_OF_VERSION_1, "graph", "pq")) {
      StopRule rule = StopRule.of(family);
      for (int i = 0; i < 1000; i++) {
        int late = random().nextInt(67);
        long examined = random().nextLong(200, 1_000_000);
        double share = random().nextDouble(1e-4, 1);
        double contrast = random().nextDouble(1.5);
        double misses = random().nextDouble(1e-4, 0.9);
        double own = random().nextDouble(0.5);
        Trace trace = new Trace(100, late, examined, share, contrast, own);
        double excess = rule.excess(trace, misses);
        assertTrue(excess > 0 && excess < Double.POSITIVE_INFINITY);
        assertTrue(rule.excess(trace, misses / 2) > excess);
        for (Trace worse :
            List.of(
                new Trace(100, late + 1, examined, share, contrast, own),
                new Trace(100, late, examined / 2, share, contrast, own),
                new Trace(100, late, examined, share / 2, contrast, own),
                new Trace(100, late, examined, share, contrast + 0.1, own),
                new Trace(100, late, examined, share, contrast, 2 * own))) {
          assertTrue(family + " " + worse, rule.excess(worse, misses) >= excess);
        }
      }
    }
  }

  public void testNoSearchStopsEarlyWhileResultsArriveAsFastAsEver() {
    for (String family : List.of("lists", StopRule.LISTS_OF_VERSION_1, "graph", "pq")) {
      for (long examined : new long[] {1000, 100_000}) {
        assertTrue(
            StopRule.of(family).excess(new Trace(100, 50, examined, 0.05, 0.9, 1), 0.05) > 1);
      }
    }
  }

  public void testNoSearchStopsWhileResultsArriveFasterThanBeforeHoweverFarItHasCome() {
    for (String family : List.of("lists", StopRule.LISTS_OF_VERSION_1, "graph", "pq")) {
      assertTrue(StopRule.of(family).excess(new Trace(100, 90, 1_000_000, 0.9, 0.5, 0), 0.5) > 1);
    }
  }
}
