package org.freshet.graph;

import java.io.IOException;
import org.freshet.quantize.PairDistances;
import org.freshet.quantize.Rows;

/** One thread's means of adding nodes to a graph that other threads add to as well. */
final class Inserter {
  private static final int MAX_ADJACENT = 32;

  /** With this many of its former neighbours in the graph, a node starts its search among them. */
  private static final int MIN_HEAD_START = 3;

  private final HeapGraph graph;
  private final PairDistances distances;
  private final FormerNeighbors.Lookup former;
  private final int window;
  private final GraphSearcher searcher;
  private final Neighborhood neighborhood;
  private final AlphaPruner pruner;
  private final AlphaPruner backPruner;
  private final int[] starts = new int[Rows.MAX_BATCH];
  private final long[] chosen;
  private final long[] theirs;

  Inserter(
      HeapGraph graph,
      PairDistances distances,
      FormerNeighbors.Lookup former,
      GraphBuilder options) {
    this.graph = graph;
    this.distances = distances;
    this.former = former;
    this.window = options.window();
    this.searcher = new GraphSearcher(graph);
    this.neighborhood = options.neighborhood();
    this.pruner =
        new AlphaPruner(distances, graph.maxDegree(), neighborhood.alphaOut(options.alpha()));
    this.backPruner =
        new AlphaPruner(distances, graph.maxDegree(), neighborhood.alphaBack(options.alpha()));
    this.chosen = new long[graph.maxDegree()];
    this.theirs = new long[graph.maxDegree() + 1];
  }

  /** The nodes nearest to {@code node} among those that can be reached. */
  SearchWindow nearest(int node) throws IOException {
    distances.from(node);
    searcher.start(distances, window, window);
    searcher.finish();
    return searcher.window();
  }

  /**
   * Links {@code node}, which nothing links to yet, to its neighbours, and them back to it.
   *
   * @param nodes about how many are in the graph
   */
  void insert(int node, int nodes) throws IOException {
    SearchWindow candidates = candidates(node);
    candidates.keep(neighborhood.candidates(nodes, graph.maxDegree()));
    int degree = pruner.choose(candidates, graph.maxDegree(), chosen);
    synchronized (graph.lock(node)) {
      graph.setEdges(node, chosen, degree);
    }
    distances.from(node);
    for (int i = 0; i < degree; i++) {
      int neighbor = Edge.target(chosen[i]);
      long back = Edge.to(node, Edge.length(chosen[i]));
      synchronized (graph.lock(neighbor)) {
        int theirDegree = backPruner.offer(theirs, graph.edges(neighbor, theirs), back);
        if (theirDegree >= 0) {
          graph.setEdges(neighbor, theirs, theirDegree);
        }
      }
    }
  }

  private SearchWindow candidates(int node) throws IOException {
    int known = former.of(node, starts);
    int present = 0;
    for (int i = 0; i < known; i++) {
      starts[present] = starts[i];
      present += graph.degree(starts[i]) > 0 ? 1 : 0;
    }
    distances.from(node);
    searcher.start(distances, present >= MIN_HEAD_START ? window / 3 : window, window);
    searcher.offer(starts, present);
    searcher.finish();
    offerAdjacent(node, -1);
    offerAdjacent(node, 1);
    searcher.finish();
    return searcher.window();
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
        starts[0] = other;
        searcher.offer(starts, 1);
        return;
      }
    }
  }
}
