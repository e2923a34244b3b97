package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.freshet.quantize.PairDistances;
import org.freshet.quantize.Rows;

/**
 * One thread's means of carrying nodes over from a source graph with their edges. A node that loses
 * a neighbour chooses its edges again, from those that it has left and those of the lost ones: the
 * delete consolidation of FreshVamana.
 */
final class Transplanter {
  private final Graph source;
  private final int[] newOrds;
  private final HeapGraph graph;
  private final PairDistances distances;
  private final GraphBuilder options;
  private final AlphaPruner pruner;
  private final SearchWindow candidates = new SearchWindow();
  private final VisitedSet seen;
  private final int[] neighbors = new int[Rows.MAX_BATCH];
  private final int[] kept = new int[Rows.MAX_BATCH];
  private final int[] beyond = new int[Rows.MAX_BATCH];
  private final float[] lengths = new float[Rows.MAX_BATCH];
  private final long[] edges;

  /** Carries nodes to the ordinals in {@code newOrds}, in which -1 marks those that stay behind. */
  Transplanter(
      Graph source, int[] newOrds, HeapGraph graph, PairDistances distances, GraphBuilder options) {
    this.source = source;
    this.newOrds = newOrds;
    this.graph = graph;
    this.seen = new VisitedSet(graph.size());
    this.distances = distances;
    this.options = options;
    this.pruner =
        new AlphaPruner(
            distances, options.maxDegree(), options.neighborhood().alphaBack(options.alpha()));
    this.edges = new long[options.maxDegree()];
  }

  void carry(int oldNode) throws IOException {
    int node = newOrds[oldNode];
    if (node < 0) {
      return;
    }
    int oldDegree = source.neighbors(oldNode, neighbors);
    int oldStrict = source.strictDegree(oldNode);
    int degree = 0;
    int strict = 0;
    for (int i = 0; i < oldDegree; i++) {
      if (newOrds[neighbors[i]] >= 0) {
        kept[degree++] = newOrds[neighbors[i]];
        strict += i < oldStrict ? 1 : 0;
      }
    }
    distances.from(node);
    if (degree < oldDegree) {
      gatherCandidates(node, oldDegree, degree);
      // Without pruning, a node would take every candidate and soon be full.
      int most = options.neighborhood() == Neighborhood.VAMANA ? options.maxDegree() : oldDegree;
      degree = pruner.choose(candidates, most, edges);
    } else {
      distances.measure(kept, degree, lengths);
      for (int i = 0; i < degree; i++) {
        long edge = Edge.to(kept[i], lengths[i]);
        edges[i] = i < strict ? edge : Edge.relaxed(edge);
      }
      Arrays.sort(edges, 0, degree);
    }
    graph.setEdges(node, edges, degree);
  }

  private void gatherCandidates(int node, int oldDegree, int keptCount) throws IOException {
    candidates.clear();
    seen.clear();
    beyond[0] = node;
    seen.addAll(beyond, 1);
    seen.addAll(kept, keptCount);
    for (int i = 0; i < oldDegree; i++) {
      if (newOrds[neighbors[i]] < 0) {
        int degree = source.neighbors(neighbors[i], beyond);
        int live = 0;
        for (int j = 0; j < degree; j++) {
          beyond[live] = newOrds[beyond[j]];
          live += beyond[live] >= 0 ? 1 : 0;
        }
        add(beyond, seen.addAll(beyond, live));
        candidates.keep(options.window());
      }
    }
    // Last, so that the node's own long edges are not crowded out.
    add(kept, keptCount);
  }

  private void add(int[] nodes, int count) throws IOException {
    distances.measure(nodes, count, lengths);
    for (int i = 0; i < count; i++) {
      candidates.insert(SearchWindow.entry(nodes[i], lengths[i]));
    }
  }
}
