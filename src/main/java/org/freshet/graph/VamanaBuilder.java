package org.freshet.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOSupplier;
import org.freshet.quantize.PairDistances;

/**
 * Builds a Vamana graph in one pass: each node, in random order, is searched for, and linked to and
 * from a {@link AlphaPruner pruned} set of what the search found. With one worker the result is
 * deterministic.
 *
 * @param maxDegree the most neighbours of a node
 * @param window how many candidates a node's neighbours are chosen from
 * @param alpha how far pruning is relaxed
 */
public record VamanaBuilder(int maxDegree, int window, float alpha) {
  /**
   * Builds the graph.
   *
   * @param previousCopy for each node, the last node before it with the same vector, or -1. Copies
   *     are not inserted but chained, so that any number of them cost the graph one edge.
   * @param distances gives each worker its own
   */
  public Graph build(int[] previousCopy, IOSupplier<PairDistances> distances, Workers workers)
      throws IOException {
    HeapGraph graph = new HeapGraph(previousCopy.length, maxDegree);
    Inserter[] inserters = new Inserter[workers.count()];
    for (int i = 0; i < inserters.length; i++) {
      inserters[i] = new Inserter(graph, distances.get(), window, alpha);
    }
    int[] order = shuffledOriginals(previousCopy);
    // In rounds that double the graph, so that the entries can grow with it.
    for (int done = 1; done < order.length; ) {
      int end = (int) Math.min(2L * done, order.length);
      graph.setEntries(entries(order, done));
      workers.forEach(done, end, (worker, i) -> inserters[worker].insert(order[i]));
      done = end;
    }
    graph.setEntries(entries(order, order.length));
    new Connector(graph).connect(previousCopy, inserters[0], workers.checkAborted());
    return graph;
  }

  /** A random sample. Measuring it costs less than the hops that a start nearby saves. */
  private static int[] entries(int[] order, int inserted) {
    int[] entries =
        Arrays.copyOf(order, (int) Math.ceil(Math.sqrt(inserted) / Integer.getInteger("ent", 4)));
    Arrays.sort(entries);
    return entries;
  }

  private static int[] shuffledOriginals(int[] previousCopy) {
    int[] order =
        IntStream.range(0, previousCopy.length).filter(i -> previousCopy[i] < 0).toArray();
    SplittableRandom random = new SplittableRandom(order.length);
    for (int i = order.length - 1; i > 0; i--) {
      int j = random.nextInt(i + 1);
      int swapped = order[i];
      order[i] = order[j];
      order[j] = swapped;
    }
    return order;
  }
}
