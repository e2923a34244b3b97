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

  private final int width;
  private final int queries;
  private final int[] sample;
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
    this.sample = new int[queries];
    Arrays.setAll(sample, i -> distinct[(int) ((i + 0.5) / queries * distinct.length)]);
    this.width = Math.clamp(distinct.length / 500, 250, 1000);
    this.probes = probes;
  }

  /** The nodes that serve as queries, in ascending order. */
  int[] sample() {
    return sample;
  }

  /** Measures a graph that lacks only the {@link #sample}. */
  void measure(Graph graph, Workers workers) throws IOException {
    Probe[] probe = new Probe[workers.count()];
    GraphSearcher[] searcher = new GraphSearcher[workers.count()];
    workers.forEach(
        0,
        queries,
        (worker, query) -> {
          if (probe[worker] == null) {
            probe[worker] = probes.get();
            searcher[worker] = new GraphSearcher(graph);
          }
          search(sample[query], probe[worker], searcher[worker]);
        });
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
    return tally.curve();
  }
}
