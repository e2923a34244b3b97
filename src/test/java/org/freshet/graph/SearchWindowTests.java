package org.freshet.graph;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Holds the window to a plain list that is sorted and cut after every step. */
public class SearchWindowTests extends LuceneTestCase {
  private record Entry(int node, float distance, boolean accepted) {}

  public void testRandomInsertsAndExpansions() {
    SearchWindow window = new SearchWindow();
    for (int round = 0; round < 50; round++) {
      int width = random().nextInt(1, 40);
      int capacity = width + random().nextInt(5);
      float acceptedShare = random().nextBoolean() ? 1 : random().nextFloat();
      window.reset(width, capacity);
      List<Entry> model = new ArrayList<>();
      Set<Entry> expanded = new HashSet<>();
      for (int node = 0; node < 400; node++) {
        // Few distinct distances, of both signs, so that many tie.
        Entry entry =
            new Entry(
                Integer.MAX_VALUE - 1 - node,
                random().nextInt(1, 200) / 4f - 20.125f,
                random().nextFloat() < acceptedShare);
        if (entry.distance < window.bound()) {
          window.insert(entry.node, entry.distance, entry.accepted);
        }
        if (accepted(model) < capacity || entry.distance < model.getLast().distance) {
          model.add(entry);
          model.sort(Comparator.comparing(Entry::distance).thenComparing(Entry::node));
          model = new ArrayList<>(upToAccepted(model, capacity));
        }
        assertEquals(model.size(), window.size());
        if (random().nextInt(3) == 0) {
          Entry next =
              upToAccepted(model, width).stream()
                  .filter(candidate -> !expanded.contains(candidate))
                  .findFirst()
                  .orElse(null);
          assertEquals(model.indexOf(next), window.expandNext());
          expanded.add(next);
        }
      }
      for (int i = 0; i < model.size(); i++) {
        assertEquals(model.get(i).node, window.node(i));
        assertEquals(model.get(i).distance, window.distance(i), 1e-5);
        assertEquals(model.get(i).accepted, window.isAccepted(i));
      }
    }
  }

  private static long accepted(List<Entry> entries) {
    return entries.stream().filter(Entry::accepted).count();
  }

  private static List<Entry> upToAccepted(List<Entry> entries, int count) {
    for (int i = 0, seen = 0; i < entries.size(); i++) {
      if (entries.get(i).accepted && ++seen == count) {
        return entries.subList(0, i + 1);
      }
    }
    return entries;
  }
}
