package org.freshet.elasticsearch.pairs.coordinator;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.test.ESTestCase;

/** The union-find, against labels that are all rewritten at each union. */
public class ComponentsTests extends ESTestCase {
  public void testRootsAreTheLeastMembersAndKnowTheSizes() {
    int size = between(1, 200);
    int[] labels = IntStream.range(0, size).toArray();
    boolean[] added = new boolean[size];
    try (Components components = new Components(BigArrays.NON_RECYCLING_INSTANCE, size)) {
      for (int round = 0; round < size; round++) {
        int a = between(0, size - 1);
        int b = randomBoolean() ? a : between(0, size - 1);
        if (a == b && randomBoolean()) {
          components.add(a);
        } else {
          components.unite(a, b);
        }
        added[a] = true;
        added[b] = true;
        int kept = Math.min(labels[a], labels[b]);
        int lost = Math.max(labels[a], labels[b]);
        Arrays.setAll(labels, i -> labels[i] == lost ? kept : labels[i]);

        int asked = between(0, size - 1);
        assertEquals(added[asked], components.contains(asked));
        assertEquals(kept, components.root(a));
      }
      for (int i = 0; i < size; i++) {
        int document = i;
        long members = Arrays.stream(labels).filter(label -> label == document).count();
        assertEquals(added[i] ? members : 0, components.sizeAt(i));
        if (added[i]) {
          assertEquals(labels[i], components.root(i));
        }
      }
    }
  }

  public void testAChainThatIsJoinedFromItsFarEndIsOneSet() {
    int size = 50_000;
    try (Components components = new Components(BigArrays.NON_RECYCLING_INSTANCE, size)) {
      for (int i = size - 1; i > 0; i--) {
        components.unite(i, i - 1);
      }
      for (int i = size - 1; i >= 0; i--) {
        assertEquals(0, components.root(i));
      }
      assertEquals(size, components.sizeAt(0));
    }
  }
}
