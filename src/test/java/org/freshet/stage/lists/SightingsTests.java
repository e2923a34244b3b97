package org.freshet.stage.lists;

import org.apache.lucene.tests.util.LuceneTestCase;

/** What a sweep keeps of the codes that it has seen. */
public class SightingsTests extends LuceneTestCase {
  public void testAQuantileHasEnoughBelowItAndFewMore() {
    for (float outlier : new float[] {0, -1e6f, 1e6f, -1e30f, -Float.MAX_VALUE}) {
      Sightings sightings = new Sightings();
      int size = random().nextInt(100, 3000);
      sightings.reserve(size);
      for (int i = 0; i < size; i++) {
        sightings.add(0, i, i, i == 0 ? outlier : (float) random().nextGaussian(), 0);
      }
      int count = random().nextInt(1, size);
      float[] keys = sightings.keys;
      int below = sightings.count(keys, sightings.quantile(keys, count, Float.POSITIVE_INFINITY));
      assertTrue(below + " for " + count, below >= count && below <= 1.125 * count + 1);
      assertEquals(-1e31f, sightings.quantile(keys, 2, -1e31f), 0);
    }
  }

  public void testAQuantileAmongTiesIsTheirValue() {
    Sightings sightings = new Sightings();
    for (int i = 0; i < 90; i++) {
      sightings.add(0, i, i, i % 3 - 1, 0);
    }
    float quantile = sightings.quantile(sightings.keys, 31, Float.POSITIVE_INFINITY);
    assertEquals(60, sightings.count(sightings.keys, quantile));
  }

  public void testTheWatchedAndTheLateAreCountedAlikeAfterThinning() {
    Sightings sightings = new Sightings();
    for (int i = 0; i < 200; i++) {
      sightings.add(0, i, 199 - i, 209 - i, i);
    }
    for (int round = 0; round < 2; round++) {
      assertEquals(new Sightings.Tally(41, 20, 41), sightings.tally(40, 50, 179));
      assertEquals(new Sightings.Tally(31, 5, 6), sightings.tally(40, 15, 194));
      sightings.thin(50, 50, 41);
      assertEquals(51, sightings.size);
      assertEquals(149, sightings.ords[0]);
    }
  }

  public void testARefinedCodeIsStillWatchedButNeverSelected() {
    Sightings sightings = new Sightings();
    sightings.add(0, 7, 1, 2, 0);
    sightings.add(0, 8, 2, 3, 0);
    sightings.markRefined(0);
    assertEquals(1, sightings.select(sightings.bounds, Float.POSITIVE_INFINITY));
    assertEquals(8, sightings.ords[sightings.places[0]]);
    assertEquals(2, sightings.tally(3, 0, 0).watched());
  }

  public void testCopiesAreKeptButOnlyTheFirstIsWatched() {
    Sightings sightings = new Sightings();
    for (int i = 0; i < 100; i++) {
      sightings.add(0, i, 1, 2, 0);
    }
    assertEquals(
        Float.POSITIVE_INFINITY, sightings.quantile(sightings.keys, 2, Float.POSITIVE_INFINITY), 0);
    assertEquals(new Sightings.Tally(1, 0, 1), sightings.tally(5, 5, 0));
    sightings.thin(5, 5, 1);
    assertEquals(100, sightings.size);
  }
}
