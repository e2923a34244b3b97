package org.freshet.stage.walk;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.freshet.Internal;
import org.freshet.graph.Contrast;
import org.freshet.graph.Graph;
import org.freshet.graph.RareNodes;

/**
 * What searches need to know of a stored graph, and work out when they first do. It holds under a
 * byte for every two nodes. Safe for many threads.
 */
@Internal
public final class Survey {
  /** The greatest share of the nodes that count as rare. */
  static final double RARE_SHARE = 0.1;

  private volatile Contrast contrast;
  private volatile int[] rare;

  /** A survey of which nothing is done yet. */
  public Survey() {}

  Contrast contrast(Graph graph, Contrast.Probe probe, boolean innerProduct) throws IOException {
    if (contrast == null) {
      synchronized (this) {
        contrast = contrast == null ? new Contrast(graph, probe, innerProduct) : contrast;
      }
    }
    return contrast;
  }

  /** Null if it was stopped. */
  int[] rare(Graph graph, BooleanSupplier stop) throws IOException {
    if (rare == null) {
      synchronized (this) {
        rare = rare == null ? RareNodes.of(graph, (int) (RARE_SHARE * graph.size()), stop) : rare;
      }
    }
    return rare;
  }
}
