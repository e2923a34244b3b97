package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.FixedBitSet;
import org.apache.lucene.util.hnsw.HnswConcurrentMergeBuilder;
import org.apache.lucene.util.hnsw.HnswGraph;
import org.apache.lucene.util.hnsw.HnswGraphBuilder;
import org.apache.lucene.util.hnsw.InitializedHnswGraphBuilder;
import org.apache.lucene.util.hnsw.OnHeapHnswGraph;
import org.apache.lucene.util.hnsw.RandomVectorScorerSupplier;
import org.freshet.Internal;
import org.freshet.quantize.PairDistances;
import org.freshet.quantize.Rows;

/**
 * Has Lucene build an HNSW graph, and adds what every stage promises: copies cost one edge, each
 * node can be reached, and the recall curve is measured on vectors that are not yet inserted.
 */
@Internal
public final class LayeredBuilder {
  /** How wide the search is for a node that leads to one that is cut off. */
  private static final int CONNECTING_WINDOW = 32;

  private final int m;
  private final int window;
  private final int[] previousCopy;
  private final Calibrator calibrator;
  private final Workers workers;

  /** The nodes that are in the graph, or are not to be inserted yet. */
  private final FixedBitSet skipped;

  private OnHeapHnswGraph levels;

  /**
   * A builder of one graph.
   *
   * @param m the most neighbours on an upper level; the lowest has twice as many
   * @param window how many candidates a node's neighbours are chosen from
   * @param previousCopy as {@link GraphBuilder#build} takes it
   */
  public LayeredBuilder(
      int m, int window, int[] previousCopy, Calibrator calibrator, Workers workers) {
    this.m = m;
    this.window = window;
    this.previousCopy = previousCopy;
    this.calibrator = calibrator;
    this.workers = workers;
    this.skipped = new FixedBitSet(previousCopy.length);
    for (int node = 0; node < previousCopy.length; node++) {
      if (previousCopy[node] >= 0) {
        skipped.set(node);
      }
    }
    Arrays.stream(calibrator.sample()).forEach(skipped::set);
  }

  /**
   * Starts from a graph of the same {@code m}, if enough of it is left.
   *
   * @param newOrds for each of its nodes the new ordinal, or -1 if it was deleted
   */
  public void keep(HnswGraph source, int[] newOrds, RandomVectorScorerSupplier scorers)
      throws IOException {
    int[] carried = new int[newOrds.length];
    int count = 0;
    for (int node = 0; node < newOrds.length; node++) {
      source.seek(0, node);
      // A node with one edge was a link in a chain of copies, and may head that chain now.
      boolean carry =
          newOrds[node] >= 0 && !skipped.get(newOrds[node]) && source.neighborCount() > 1;
      carried[node] = carry ? newOrds[node] : -1;
      count += carry ? 1 : 0;
    }
    if (count >= GraphBuilder.MIN_LIVE_SHARE * newOrds.length) {
      levels =
          InitializedHnswGraphBuilder.initGraph(
              source, carried, previousCopy.length, window, scorers);
      Arrays.stream(carried).filter(node -> node >= 0).forEach(skipped::set);
    }
  }

  /** Inserts what is missing, and returns the graph, whose lowest level {@link #connect} mends. */
  public HnswGraph build(RandomVectorScorerSupplier scorers) throws IOException {
    if (levels == null) {
      levels =
          HnswGraphBuilder.create(
                  scorers, m, window, HnswGraphBuilder.randSeed, previousCopy.length)
              .getGraph();
    }
    insertUnskipped(scorers);
    Workers alone = new Workers(1, Runnable::run, workers.checkAborted());
    calibrator.measure(new LayeredGraph(levels), alone);
    skipped.set(0, skipped.length());
    Arrays.stream(calibrator.sample()).forEach(skipped::clear);
    insertUnskipped(scorers);
    calibrator.measureSelves(new LayeredGraph(levels), alone);
    for (int node = 0; node < previousCopy.length; node++) {
      if (previousCopy[node] >= 0) {
        levels.addNode(0, node);
      }
    }
    return levels;
  }

  private void insertUnskipped(RandomVectorScorerSupplier scorers) throws IOException {
    HnswConcurrentMergeBuilder builder =
        new HnswConcurrentMergeBuilder(
            new TaskExecutor(workers.executor()),
            workers.count(),
            scorers,
            m,
            window,
            levels,
            skipped);
    builder.setAbortCheck(workers.checkAborted());
    builder.build(previousCopy.length);
  }

  /** The lowest level of the built graph, with links to the copies and to what was cut off. */
  public Graph connect(PairDistances distances) throws IOException {
    Graph built = new LayeredGraph(levels);
    HeapGraph graph = new HeapGraph(built.size(), built.maxDegree());
    graph.setEntries(built.entries());
    int[] neighbors = new int[Rows.MAX_BATCH];
    float[] lengths = new float[neighbors.length];
    long[] edges = new long[neighbors.length];
    for (int node = 0; node < graph.size(); node++) {
      int degree = built.neighbors(node, neighbors);
      distances.from(node);
      distances.measure(neighbors, degree, lengths);
      for (int i = 0; i < degree; i++) {
        edges[i] = Edge.to(neighbors[i], lengths[i]);
      }
      Arrays.sort(edges, 0, degree);
      graph.setEdges(node, edges, degree);
    }
    GraphSearcher searcher = new GraphSearcher(graph);
    new Connector(graph)
        .connect(
            previousCopy,
            node -> {
              distances.from(node);
              searcher.start(distances, CONNECTING_WINDOW, CONNECTING_WINDOW);
              searcher.finish();
              return searcher.window();
            },
            workers.checkAborted());
    return graph;
  }
}
