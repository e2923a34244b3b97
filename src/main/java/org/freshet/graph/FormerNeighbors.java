package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** What the nodes of a merged graph were linked to in the graphs that they came from. */
final class FormerNeighbors {
  /** One thread's way to look them up. */
  interface Lookup {
    /** Writes the merged ordinals of the live former neighbours, and returns how many. */
    int of(int node, int[] neighbors) throws IOException;
  }

  private final List<SourceGraph> sources;

  /** Where each source's nodes start, if all sources' nodes are numbered in a row. */
  private final long[] starts;

  /** For each merged node its number in that row, or -1 if its segment had no graph. */
  private final int[] origins;

  FormerNeighbors(List<SourceGraph> sources, int size) {
    this.sources = sources;
    this.starts = new long[sources.size() + 1];
    this.origins = new int[sources.isEmpty() ? 0 : size];
    Arrays.fill(origins, -1);
    for (int source = 0; source < sources.size(); source++) {
      int[] newOrds = sources.get(source).newOrds();
      starts[source + 1] = starts[source] + newOrds.length;
      for (int node = 0; node < newOrds.length; node++) {
        if (newOrds[node] >= 0) {
          // Lucene holds an index to fewer than 2^31 documents, deleted ones included.
          origins[newOrds[node]] = Math.toIntExact(starts[source] + node);
        }
      }
    }
  }

  Lookup lookup() {
    Graph[] views = sources.stream().map(source -> source.views().get()).toArray(Graph[]::new);
    return (node, neighbors) -> {
      if (views.length == 0 || origins[node] < 0) {
        return 0;
      }
      int found = Arrays.binarySearch(starts, origins[node]);
      int source = found < 0 ? -found - 2 : found;
      int[] newOrds = sources.get(source).newOrds();
      int degree = views[source].neighbors((int) (origins[node] - starts[source]), neighbors);
      int live = 0;
      for (int i = 0; i < degree; i++) {
        neighbors[live] = newOrds[neighbors[i]];
        live += neighbors[live] >= 0 ? 1 : 0;
      }
      return live;
    };
  }
}
