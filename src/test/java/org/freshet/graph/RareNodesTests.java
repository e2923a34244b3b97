package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Tests of {@link RareNodes}. */
public class RareNodesTests extends LuceneTestCase {
  /** Nodes 0 to 3 lead to each other, 4 is an outlier, and 5 to 7 are copies of 0. */
  private static final int[][] EDGES = {
    {1, 2, 3, 5}, {0, 2, 3, 4}, {0, 1, 3}, {0, 1}, {1}, {6}, {7}, {}
  };

  public void testAnOutlierComesFirstAndCopiesLast() throws IOException {
    assertArrayEquals(new int[] {4, 2, 0, 3, 1, 5, 6, 7}, RareNodes.of(graph(), 100, () -> false));
    assertArrayEquals(new int[] {4, 2}, RareNodes.of(graph(), 2, () -> false));
  }

  public void testItCanBeStopped() throws IOException {
    assertNull(RareNodes.of(graph(), 2, () -> true));
  }

  private static Graph graph() {
    HeapGraph graph = new HeapGraph(EDGES.length, 4);
    for (int node = 0; node < EDGES.length; node++) {
      long[] edges = Arrays.stream(EDGES[node]).mapToLong(target -> Edge.to(target, 1)).toArray();
      graph.setEdges(node, edges, edges.length);
    }
    return graph;
  }
}
