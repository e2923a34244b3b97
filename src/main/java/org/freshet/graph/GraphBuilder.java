package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.Internal;
import org.freshet.quantize.PairDistances;
import org.freshet.quantize.Rows;

/**
 * Builds a graph in one pass: each node is searched for, and linked to and from a {@link
 * AlphaPruner pruned} set of what the search found. A merge starts from the largest graph that it
 * can keep. With one worker the result is deterministic.
 *
 * <p>Copies of a vector are chained behind the first, so that any number of them cost the graph one
 * edge. A last pass links whatever cannot be reached from the entry nodes. In a merge, the vectors
 * of the other sources are inserted with their former neighbours as a head start.
 *
 * @param maxDegree the most neighbours of a node
 * @param window how many candidates a node's neighbours are chosen from
 * @param alpha how far pruning is relaxed
 * @param neighborhood whether links are pruned at all
 */
@Internal
public record GraphBuilder(int maxDegree, int window, float alpha, Neighborhood neighborhood) {
  /** With fewer of its nodes left, mending a graph costs about as much as building a better one. */
  static final double MIN_LIVE_SHARE = 0.6;

  /** If all nodes are copies of so few, measuring those is quicker than a walk, and surer. */
  private static final int FEW_DISTINCT = 64;

  /**
   * Builds the graph.
   *
   * @param previousCopy for each node, the last node before it with the same vector, or -1. Copies
   *     are not inserted but chained, so that any number of them cost the graph one edge.
   * @param sources the graphs of the segments that are merged; none at a flush
   * @param distances gives each worker its own
   * @param calibrator measures the graph on the way; may be null
   */
  public Graph build(
      int[] previousCopy,
      List<SourceGraph> sources,
      Supplier<PairDistances> distances,
      Calibrator calibrator,
      Workers workers)
      throws IOException {
    HeapGraph graph = new HeapGraph(previousCopy.length, maxDegree);
    int[] heldOut = calibrator == null ? new int[0] : calibrator.sample();
    IntPredicate early = node -> previousCopy[node] < 0 && Arrays.binarySearch(heldOut, node) < 0;
    FixedBitSet carried = new FixedBitSet(graph.size());
    SourceGraph largest = keptOf(sources);
    if (largest != null) {
      carryOver(largest, early, graph, carried, distances, workers);
    }
    int[] order =
        IntStream.concat(
                InsertionOrder.shuffled(graph.size(), carried::get),
                InsertionOrder.shuffled(graph.size(), i -> early.test(i) && !carried.get(i)))
            .toArray();
    FormerNeighbors former = new FormerNeighbors(sources, graph.size());
    Inserter[] inserters = new Inserter[workers.count()];
    Arrays.setAll(inserters, _ -> new Inserter(graph, distances.get(), former.lookup(), this));
    insert(order, Math.max(1, carried.cardinality()), graph, inserters, distances.get(), workers);
    graph.setEntries(
        order.length <= FEW_DISTINCT
            ? Arrays.stream(order).sorted().toArray()
            : entries(order, order.length));
    if (calibrator != null) {
      calibrator.measure(graph, workers);
      workers.forEach(
          0, heldOut.length, (worker, i) -> inserters[worker].insert(heldOut[i], order.length));
    }
    new Connector(graph).connect(previousCopy, inserters[0]::nearest, workers.checkAborted());
    graph.putStrictEdgesFirst();
    if (calibrator != null) {
      calibrator.measureSelves(graph, workers);
    }
    return graph;
  }

  /** The graph that a merge of {@code sources} starts from, or null if it starts from nothing. */
  @SuppressWarnings("EqualsIncompatibleType") // The check overlooks the equals of this record.
  public SourceGraph keptOf(List<SourceGraph> sources) {
    return sources.stream()
        .filter(source -> source.builtBy().equals(this))
        .filter(source -> source.liveNodes() >= MIN_LIVE_SHARE * source.newOrds().length)
        .max(Comparator.comparingInt(SourceGraph::liveNodes))
        .orElse(null);
  }

  /** Inserts the nodes from {@code start} on, in rounds that double the graph and its entries. */
  private static void insert(
      int[] order,
      int start,
      HeapGraph graph,
      Inserter[] inserters,
      PairDistances distances,
      Workers workers)
      throws IOException {
    for (int done = start; done < order.length; ) {
      int end = (int) Math.min(2L * done, order.length);
      graph.setEntries(entries(order, done));
      int[] round = Arrays.copyOfRange(order, done, end);
      InsertionOrder.groupByLocality(round, distances, workers.checkAborted());
      int before = done;
      workers.forEach(0, round.length, (worker, i) -> inserters[worker].insert(round[i], before));
      done = end;
    }
  }

  private void carryOver(
      SourceGraph source,
      IntPredicate wanted,
      HeapGraph graph,
      FixedBitSet carried,
      Supplier<PairDistances> distances,
      Workers workers)
      throws IOException {
    Graph view = source.views().get();
    int[] newOrds = source.newOrds().clone();
    int[] neighbors = new int[Rows.MAX_BATCH];
    for (int node = 0; node < newOrds.length; node++) {
      // A node with one edge was a link in a chain of copies. If it heads the chain now, it has
      // to be inserted.
      if (newOrds[node] < 0
          || !wanted.test(newOrds[node])
          || view.neighbors(node, neighbors) <= 1) {
        newOrds[node] = -1;
      } else {
        carried.set(newOrds[node]);
      }
    }
    Transplanter[] transplanters = new Transplanter[workers.count()];
    Arrays.setAll(
        transplanters,
        _ -> new Transplanter(source.views().get(), newOrds, graph, distances.get(), this));
    workers.forEach(0, newOrds.length, (worker, node) -> transplanters[worker].carry(node));
  }

  /** An even sample of the inserted nodes. Measuring it costs less than the steps that it saves. */
  private static int[] entries(int[] order, int inserted) {
    int count = (int) Math.ceil(Math.sqrt(inserted) / 4);
    return IntStream.range(0, count)
        .map(i -> order[(int) ((long) i * inserted / count)])
        .sorted()
        .toArray();
  }
}
