package org.freshet.graph;

import java.io.IOException;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/**
 * Finds the nodes that the fewest edges lead to. Outliers are among them, and walks miss them most.
 */
@Internal
public final class RareNodes {
  private static final int MAX_COUNTED = 127;

  private RareNodes() {}

  /** At most {@code count} of them, the rarest first. It reads the whole graph. */
  public static int[] of(Graph graph, int count) throws IOException {
    byte[] edgesIn = new byte[graph.size()];
    int[] neighbors = new int[Rows.MAX_BATCH];
    for (int node = 0; node < edgesIn.length; node++) {
      int degree = graph.neighbors(node, neighbors);
      for (int i = 0; i < degree; i++) {
        edgesIn[neighbors[i]] = (byte) Math.min(edgesIn[neighbors[i]] + 1, MAX_COUNTED);
      }
      if (degree <= 1) {
        // A link in a chain of copies is found through the first of them.
        edgesIn[node] = MAX_COUNTED;
      }
    }
    int[] starts = new int[MAX_COUNTED + 2];
    for (byte edges : edgesIn) {
      starts[edges + 1]++;
    }
    for (int edges = 1; edges < starts.length; edges++) {
      starts[edges] += starts[edges - 1];
    }
    int[] rare = new int[Math.min(count, edgesIn.length)];
    for (int node = 0; node < edgesIn.length; node++) {
      int place = starts[edgesIn[node]]++;
      if (place < rare.length) {
        rare[place] = node;
      }
    }
    return rare;
  }
}
