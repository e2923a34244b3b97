package org.freshet.graph;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Holds the window to a plain list that is sorted after every step. */
public class SearchWindowTests extends LuceneTestCase {
  private record Entry(int node, float distance) {}

  private static final float[] EXTREMES = {
    Float.NEGATIVE_INFINITY, -Float.MAX_VALUE, Float.MAX_VALUE
  };

  public void testRandomInsertsDropsAndExpansions() {
    SearchWindow window = new SearchWindow();
    for (int round = 0; round < 30; round++) {
      int capacity = random().nextInt(1, 300);
      window.clear();
      List<Entry> model = new ArrayList<>();
      Set<Entry> expanded = new HashSet<>();
      for (int i = 0; i < 400; i++) {
        // Few distinct distances, of both signs, so that many tie.
        float distance =
            rarely() ? EXTREMES[random().nextInt(EXTREMES.length)] : random().nextInt(-99, 99) / 4f;
        Entry entry = new Entry(Integer.MAX_VALUE - 1 - i, distance);
        window.insert(SearchWindow.entry(entry.node, entry.distance));
        model.add(entry);
        model.sort(Comparator.comparing(Entry::distance).thenComparing(Entry::node));
        if (model.size() > capacity) {
          window.keep(capacity);
          model.removeLast();
        }
        Entry next = model.stream().filter(e -> !expanded.contains(e)).findFirst().orElse(null);
        assertEquals(
            next == null ? SearchWindow.NONE : SearchWindow.entry(next.node, next.distance),
            window.next());
        if (next != null && random().nextBoolean()) {
          window.markExpanded();
          expanded.add(next);
        }
      }
      assertEquals(model.size(), window.size());
      for (int i = 0; i < model.size(); i++) {
        assertEquals(model.get(i), new Entry(window.node(i), window.distance(i)));
      }
      assertEquals(Float.POSITIVE_INFINITY, window.distance(model.size()), 0);
    }
  }
}
