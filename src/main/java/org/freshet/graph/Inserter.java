package org.freshet.graph;

import java.io.IOException;
import org.freshet.quantize.PairDistances;

/** One thread's means of adding nodes to a graph that other threads add to as well. */
final class Inserter {
  private static final int MAX_ADJACENT = 32;

  private final HeapGraph graph;
  private final PairDistances distances;
  private final Goal goal;
  private final GraphSearcher searcher;
  private final AlphaPruner pruner;
  private final long[] chosen;
  private final long[] theirs;

  Inserter(HeapGraph graph, PairDistances distances, int window, float alpha) {
    this.graph = graph;
    this.distances = distances;
    this.goal = Goal.window(window);
    this.searcher = new GraphSearcher(graph);
    this.pruner = new AlphaPruner(distances, graph.maxDegree(), alpha);
    this.chosen = new long[graph.maxDegree()];
    this.theirs = new long[graph.maxDegree() + 1];
  }

  /** The nodes nearest to {@code node} among those that can be reached. */
  SearchWindow nearest(int node) throws IOException {
    distances.from(node);
    searcher.start(distances, goal, null);
    searcher.finish();
    return searcher.window();
  }

  /** Links {@code node}, which nothing links to yet, to its neighbours, and them back to it. */
  void insert(int node) throws IOException {
    SearchWindow candidates = nearest(node);
    offerAdjacent(node, -1);
    offerAdjacent(node, 1);
    searcher.finish();
    int degree = pruner.choose(candidates, chosen);
    synchronized (graph.lock(node)) {
      graph.setEdges(node, chosen, degree);
    }
    distances.from(node);
    for (int i = 0; i < degree; i++) {
      int neighbor = Edge.target(chosen[i]);
      long back = Edge.to(node, Edge.length(chosen[i]));
      synchronized (graph.lock(neighbor)) {
        int theirDegree = pruner.offer(theirs, graph.edges(neighbor, theirs), back);
        if (theirDegree >= 0) {
          graph.setEdges(neighbor, theirs, theirDegree);
        }
      }
    }
  }

  /**
   * Offers the search the closest ordinal on one side that is in the graph. Vectors indexed
   * together, such as the chunks of a document, are often near copies. A search can miss such a
   * clump altogether, and would then start a second one that the first has no edge to.
   */
  private void offerAdjacent(int node, int direction) throws IOException {
    for (int step = 1; step <= MAX_ADJACENT; step++) {
      int other = node + direction * step;
      if (other >= 0 && other < graph.size() && graph.degree(other) > 0) {
        searcher.offer(other);
        return;
      }
    }
  }
}
