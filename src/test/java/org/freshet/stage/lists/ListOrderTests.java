package org.freshet.stage.lists;

import java.util.HashSet;
import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Every list is handed out once, and nearly in order, whatever the keys. */
public class ListOrderTests extends LuceneTestCase {
  public void testUsualEqualAndWildKeys() {
    float[] wild = {0, -1e30f, 1e30f, Float.NaN, Float.POSITIVE_INFINITY, Float.NEGATIVE_INFINITY};
    ListOrder order = new ListOrder();
    for (int round = 0; round < 60; round++) {
      order.clear();
      int stages = random().nextInt(1, 6);
      for (int stage = 0; stage < stages; stage++) {
        order.add(random().nextInt(1, 300));
        assertEquals(stage, order.stageOf(order.firstPlace(stage)));
        assertEquals(stage, order.stageOf(order.size() - 1));
      }
      float[] keys = order.keys();
      for (int place = 0; place < order.size(); place++) {
        keys[place] = round % 5 == 0 ? 1 : random().nextFloat();
      }
      keys[random().nextInt(order.size())] = wild[round % wild.length];
      order.deal();
      Set<Integer> seen = new HashSet<>();
      float last = Float.NEGATIVE_INFINITY;
      for (int place = order.next(); place >= 0; place = order.next()) {
        assertTrue(seen.add(place) && order.take(place));
        assertFalse(order.take(place));
        if (keys[place] >= 0 && keys[place] <= 1) {
          assertTrue(keys[place] + " after " + last, keys[place] > last - 0.01);
          last = keys[place];
        }
      }
      assertEquals(order.size(), seen.size());
    }
  }
}
