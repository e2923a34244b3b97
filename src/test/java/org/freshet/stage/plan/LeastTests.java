package org.freshet.stage.plan;

import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.tests.util.LuceneTestCase;

/** {@link Least} against sorting. */
public class LeastTests extends LuceneTestCase {
  public void testItHoldsTheKthLeastOfTheBestUnderEachKey() {
    for (int i = 0; i < 200; i++) {
      boolean keysRepeat = random().nextBoolean();
      int k = random().nextInt(1, 20);
      Least least = new Least(k, keysRepeat);
      Map<Long, Float> best = new HashMap<>();
      for (int offer = 0; offer < 100; offer++) {
        long key = keysRepeat ? random().nextInt(30) : offer;
        float value = random().nextInt(-50, 50);
        best.merge(key, value, Math::min);
        if (value < least.last()) {
          least.offer(key, value);
        }
        assertEquals(
            best.values().stream().sorted().skip(k - 1).findFirst().orElse(Float.POSITIVE_INFINITY),
            least.last(),
            0);
      }
      Least copy = new Least(k, false);
      least.offerTo(copy);
      assertEquals(least.last(), copy.last(), 0);
    }
  }
}
