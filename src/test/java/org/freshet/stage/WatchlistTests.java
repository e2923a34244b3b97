package org.freshet.stage;

import java.util.function.IntToDoubleFunction;
import org.apache.lucene.tests.util.LuceneTestCase;

/** What a search's arrivals come to. */
public class WatchlistTests extends LuceneTestCase {
  private final Watchlist watchlist = new Watchlist(10);

  private Trace trace(float threshold) {
    return watchlist.trace(threshold, 0.5, 0.5, 1);
  }

  private void arrive(int count, IntToDoubleFunction distance) {
    for (int i = 0; i < count; i++) {
      watchlist.advance(1);
      watchlist.add((float) distance.applyAsDouble(i));
    }
  }

  public void testCodesThatArriveInOrderAreNotLateAndThoseInReverseAre() {
    arrive(1000, i -> i);
    assertEquals(0, trace(5).late());
    arrive(1000, i -> -i);
    Trace trace = trace(-995);
    assertEquals(trace.watched(), trace.late());
    assertEquals(watchlist.least(), trace.watched(), watchlist.least() / 8 + 1);
  }

  public void testAllWithinTheThresholdAreWatched() {
    arrive(1000, i -> i);
    assertEquals(new Trace(700, 200, 1000, 0.5, 0.5, 1), trace(699));
  }

  public void testPlacesThatAreStillEmptyCountAsLate() {
    arrive(10, i -> i);
    watchlist.advance(1000);
    assertEquals(watchlist.least() - 10, trace(5).late());
  }

  public void testARunOfCopiesCountsOnce() {
    arrive(5000, _ -> 1);
    arrive(5000, i -> 2 + i);
    assertEquals(trace(1).watched() - 1, trace(1).late());
  }

  public void testOfMillionsWithinTheThresholdASampleIsWatched() {
    arrive(2_000_000, i -> i % 2);
    Trace trace = trace(1);
    assertTrue(trace.toString(), trace.watched() < 40_000);
    assertEquals(0.5, (double) trace.late() / trace.watched(), 0.02);
  }
}
