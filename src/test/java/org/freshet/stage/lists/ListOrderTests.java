package org.freshet.stage.lists;

import java.util.HashSet;
import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Every list is handed out once, and in order, whatever the keys. */
public class ListOrderTests extends LuceneTestCase {
  public void testUsualEqualAndWildKeys() {
    float[] wild = {0, -1e30f, 1e30f, Float.NaN, Float.POSITIVE_INFINITY, Float.NEGATIVE_INFINITY};
    ListOrder order = new ListOrder();
    for (int round = 0; round < 60; round++) {
      order.clear();
      float[] keys = new float[random().nextInt(1, 1500)];
      for (int list = 0; list < keys.length; list++) {
        keys[list] = round % 5 == 0 ? 1 : random().nextFloat();
      }
      keys[random().nextInt(keys.length)] = wild[round % wild.length];
      for (int list = 0; list < keys.length; list++) {
        order.reserve(1);
        order.add(list, keys[list]);
      }
      Set<Integer> seen = new HashSet<>();
      float last = Float.NEGATIVE_INFINITY;
      for (order.sort(32); order.hasNext(); order.sort(random().nextInt(1, 200))) {
        while (order.hasNext()) {
          assertTrue(order.nextKey() >= last);
          last = order.nextKey();
          int list = order.next();
          assertTrue(seen.add(list));
          assertTrue(last == keys[list] || !Float.isFinite(keys[list]));
        }
      }
      assertEquals(keys.length, seen.size());
    }
  }
}
