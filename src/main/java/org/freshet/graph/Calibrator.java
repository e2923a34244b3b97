package org.freshet.graph;

import static org.freshet.graph.RecallCurve.LEVELS;
import static org.freshet.graph.RecallCurve.RANKS;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.NumericUtils;
import org.freshet.Internal;
import org.freshet.quantize.Distances;

/**
 * Measures a graph's {@link RecallCurve} without ground truth. A sample of its own vectors serve as
 * queries, and what a very wide search finds stands for the true neighbours.
 *
 * <p>A vector in the graph is too easy a query, since its node links straight to its neighbours.
 * With that node hidden it is too hard, since it leaves a hole. So the sample is searched for
 * before it is inserted, when the rest of the graph is complete.
 *
 * <p>Best-first search takes the same steps whatever its goal, and only stops elsewhere. One wide
 * search therefore shows what every narrower one would have found, at every rank and slack.
 *
 * <p>The neighbours of stored vectors are mostly hubs, which many edges lead to. Other queries can
 * ask for any node. So the finished graph is also searched for its own vectors, and no recall is
 * claimed beyond the share of those that it finds.
 */
@Internal
public final class Calibrator {
  /** Uses stored vectors as queries. For one thread. */
  public interface Probe {
    /** The distances that a search for the vector at {@code ord} would go by. */
    Distances aimAt(int ord) throws IOException;

    /** The exact score of a vector against that query; higher is better. */
    float exactScore(int ord) throws IOException;
  }

  private static final int MAX_RANK = RANKS[RANKS.length - 1];

  /** The true neighbours are taken from this many of those that are nearest by their codes. */
  private static final int RESCORED = MAX_RANK + MAX_RANK / 4;

  /** The fewest vectors that are searched for themselves. That takes less than an insertion. */
  private static final int MIN_SELVES = 256;

  private final int width;
  private final int queries;
  private final int[] sample;
  private final int[] selves;

  /** For each of those, the visits that it took to find. */
  private final int[] selfVisits;

  private final IOSupplier<Probe> probes;

  private final RecallTally tally = new RecallTally();

  /**
   * For one graph.
   *
   * @param previousCopy as {@link GraphBuilder#build} takes it
   * @param probes gives each worker its own
   */
  public Calibrator(int[] previousCopy, IOSupplier<Probe> probes) {
    int[] distinct =
        IntStream.range(0, previousCopy.length).filter(i -> previousCopy[i] < 0).toArray();
    // A query costs about five insertions, so this keeps to about 5% of a build.
    this.queries = Math.min(Math.clamp(distinct.length / 100, 16, 3000), distinct.length / 2);
    this.sample = spread(distinct, queries);
    this.selves = spread(distinct, Math.min(Math.max(queries, MIN_SELVES), distinct.length));
    this.selfVisits = new int[selves.length];
    this.width = Math.clamp(distinct.length / 500, 250, 1000);
    this.probes = probes;
  }

  private static int[] spread(int[] nodes, int count) {
    return IntStream.range(0, count)
        .map(i -> nodes[(int) ((i + 0.5) / count * nodes.length)])
        .toArray();
  }

  /** The nodes that serve as queries, in ascending order. */
  int[] sample() {
    return sample;
  }

  /** Measures a graph that lacks only the {@link #sample}. */
  void measure(Graph graph, Workers workers) throws IOException {
    forEach(queries, graph, workers, (i, probe, searcher) -> search(sample[i], probe, searcher));
  }

  /** Measures the finished graph. */
  void measureSelves(Graph graph, Workers workers) throws IOException {
    forEach(
        selves.length,
        graph,
        workers,
        (i, probe, searcher) -> selfVisits[i] = visitsToFind(selves[i], probe, searcher));
  }

  private interface Search {
    void run(int item, Probe probe, GraphSearcher searcher) throws IOException;
  }

  private void forEach(int count, Graph graph, Workers workers, Search search) throws IOException {
    Probe[] probe = new Probe[workers.count()];
    GraphSearcher[] searcher = new GraphSearcher[workers.count()];
    workers.forEach(
        0,
        count,
        (worker, item) -> {
          if (probe[worker] == null) {
            probe[worker] = probes.get();
            searcher[worker] = new GraphSearcher(graph);
          }
          search.run(item, probe[worker], searcher[worker]);
        });
  }

  /** Until the node is met, or under inner products one that scores higher. */
  private int visitsToFind(int node, Probe probe, GraphSearcher searcher) throws IOException {
    searcher.start(probe.aimAt(node), width, width);
    float own = probe.exactScore(node);
    int seen = 0;
    do {
      for (; seen < searcher.visits(); seen++) {
        if (searcher.visitedNode(seen) == node) {
          return seen;
        }
      }
      if (probe.exactScore(searcher.window().node(0)) >= own) {
        return seen;
      }
    } while (searcher.step());
    return Integer.MAX_VALUE;
  }

  private void search(int node, Probe probe, GraphSearcher searcher) throws IOException {
    // How many nodes each narrower search would have measured when it stopped.
    int[][] stops = new int[RANKS.length][LEVELS];
    int[] stopped = new int[RANKS.length];
    searcher.start(probe.aimAt(node), width, width);
    int halfway = 0;
    do {
      halfway = searcher.steps() <= width / 2 ? searcher.visits() : halfway;
      for (int rank = 0; rank < RANKS.length; rank++) {
        float needed = stopped[rank] < LEVELS ? searcher.slackForNextStep(RANKS[rank]) : 0;
        while (stopped[rank] < LEVELS && RecallCurve.slack(stopped[rank]) < needed) {
          stops[rank][stopped[rank]++] = searcher.visits();
        }
      }
    } while (searcher.step());
    for (int rank = 0; rank < RANKS.length; rank++) {
      Arrays.fill(stops[rank], stopped[rank], LEVELS, searcher.visits());
    }
    tally.add(stops, whenNeighborsWereMet(probe, searcher), halfway);
  }

  /** For each true neighbour, best first, how many nodes were measured before it. */
  private static int[] whenNeighborsWereMet(Probe probe, GraphSearcher searcher)
      throws IOException {
    SearchWindow window = searcher.window();
    Map<Integer, Integer> places = HashMap.newHashMap(RESCORED);
    long[] neighbors = new long[Math.min(RESCORED, window.size())];
    for (int i = 0; i < neighbors.length; i++) {
      places.put(window.node(i), i);
      neighbors[i] =
          (long) ~NumericUtils.floatToSortableInt(probe.exactScore(window.node(i))) << 32;
    }
    for (int met = 0; met < searcher.visits(); met++) {
      int place = places.getOrDefault(searcher.visitedNode(met), -1);
      if (place >= 0) {
        neighbors[place] |= met;
      }
    }
    return Arrays.stream(neighbors).sorted().mapToInt(neighbor -> (int) neighbor).toArray();
  }

  /** What the build has measured. */
  public RecallCurve curve() {
    return tally.curve().cappedBy(selfVisits);
  }
}
