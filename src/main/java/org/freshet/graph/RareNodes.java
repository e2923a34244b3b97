package org.freshet.graph;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/**
 * Finds the nodes that the fewest edges lead to. Outliers are among them, and walks miss them most.
 */
@Internal
public final class RareNodes {
  private static final int MAX_COUNTED = 127;
  private static final int NODES_BETWEEN_CHECKS = 4096;

  private RareNodes() {}

  /**
   * At most {@code count} of them, the rarest first. It reads the whole graph.
   *
   * @return null if it was stopped
   */
  public static int[] of(Graph graph, int count, BooleanSupplier stop) throws IOException {
    byte[] edgesIn = new byte[graph.size()];
    int[] neighbors = new int[Rows.MAX_BATCH];
    for (int node = 0; node < edgesIn.length; node++) {
      if (node % NODES_BETWEEN_CHECKS == 0 && stop.getAsBoolean()) {
        return null;
      }
      int degree = graph.neighbors(node, neighbors);
      for (int i = 0; i < degree; i++) {
        edgesIn[neighbors[i]] = (byte) Math.min(edgesIn[neighbors[i]] + 1, MAX_COUNTED);
      }
      // A link in a chain of copies is found through the first of them. An outlier may have only
      // one
      // edge too, but that leads to an ordinary node.
      if (degree == 0 || (degree == 1 && graph.neighbors(neighbors[0], neighbors) <= 1)) {
        edgesIn[node] = MAX_COUNTED;
      }
    }
    return least(edgesIn, Math.min(count, edgesIn.length));
  }

  private static int[] least(byte[] edgesIn, int count) {
    int[] starts = new int[MAX_COUNTED + 2];
    for (byte edges : edgesIn) {
      starts[edges + 1]++;
    }
    for (int edges = 1; edges < starts.length; edges++) {
      starts[edges] += starts[edges - 1];
    }
    int[] rare = new int[count];
    for (int node = 0; node < edgesIn.length; node++) {
      int place = starts[edgesIn[node]]++;
      if (place < count) {
        rare[place] = node;
      }
    }
    return rare;
  }
}
