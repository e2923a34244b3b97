package org.freshet.stage.lists;

import org.apache.lucene.tests.util.LuceneTestCase;

/** What a sweep keeps of the codes that it has seen. */
public class SightingsTests extends LuceneTestCase {
  public void testAQuantileHasEnoughBelowItAndFewMore() {
    for (float outlier : new float[] {0, -1e6f, 1e6f, -1e30f}) {
      Sightings sightings = new Sightings();
      int size = random().nextInt(100, 3000);
      sightings.reserve(size);
      for (int i = 0; i < size; i++) {
        sightings.add(0, i, i == 0 ? outlier : (float) random().nextGaussian(), 0, 0);
      }
      int count = random().nextInt(1, size);
      int below =
          sightings.countUpTo(
              sightings.bounds,
              sightings.quantile(sightings.bounds, count, Float.POSITIVE_INFINITY));
      assertTrue(
          below + " for " + count,
          below >= count && (outlier < -1e6f || below <= 1.25 * count + 3));
      assertEquals(-1e31f, sightings.quantile(sightings.bounds, count, -1e31f), 0);
    }
  }

  public void testThinningKeepsTheWatchedAndTheWantedAndCountsTheLate() {
    Sightings sightings = new Sightings();
    for (int i = 0; i < 100; i++) {
      sightings.add(0, i, i, i + 10, 100 - i);
    }
    assertEquals(new Sightings.Tally(41, 20, 41), sightings.thin(50, 40, 50, 80));
    assertEquals(51, sightings.size);
    assertEquals(new Sightings.Tally(31, 5, 6), sightings.thin(15, 40, 15, 95));
    assertEquals(30, sightings.ords[sightings.size - 1]);
  }

  public void testCopiesAreKeptButOnlyTheFirstIsWatched() {
    Sightings sightings = new Sightings();
    for (int i = 0; i < 100; i++) {
      sightings.add(0, i, 1, 2, 0);
    }
    assertEquals(
        Float.POSITIVE_INFINITY, sightings.quantile(sightings.keys, 2, Float.POSITIVE_INFINITY), 0);
    assertEquals(new Sightings.Tally(1, 0, 1), sightings.thin(5, 5, 5, 0));
    assertEquals(100, sightings.size);
  }
}
