package org.freshet.graph;

import java.util.function.Supplier;
import org.freshet.Internal;

/**
 * The graph of a segment that is being merged away.
 *
 * @param views gives each thread its own
 * @param newOrds for each of its nodes the ordinal in the merged graph, or -1 if it was deleted
 * @param builtBy how it was built
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
@Internal
public record SourceGraph(Supplier<Graph> views, int[] newOrds, GraphBuilder builtBy) {
  /** How many of its nodes are not deleted. */
  public int liveNodes() {
    int live = 0;
    for (int ord : newOrds) {
      live += ord >= 0 ? 1 : 0;
    }
    return live;
  }
}
