package org.freshet.graph;

import static org.freshet.graph.RecallCurve.LEVELS;
import static org.freshet.graph.RecallCurve.RANKS;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.lucene.internal.hppc.IntIntHashMap;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.NumericUtils;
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

  /** The curve lies this many standard errors below the recall of the sample. */
  private static final double CAUTION = 1.5;

  private final int width;
  private final int queries;
  private final int[] sample;
  private final IOSupplier<Probe> probes;

  // Whole numbers, so that the sums do not depend on the order that workers finish in.
  private final long[][] found = new long[RANKS.length][LEVELS];
  private final long[][] foundSquared = new long[RANKS.length][LEVELS];
  private final long[][] visits = new long[RANKS.length][LEVELS];
  private final long[] foundLate = new long[RANKS.length];
  private final long[] sought = new long[RANKS.length];

  /**
   * For one graph.
   *
   * @param previousCopy as {@link VamanaBuilder#build} takes it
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
    searcher.start(probe.aimAt(node), Goal.window(width), null);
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
    add(stops, whenNeighborsWereMet(probe, searcher), halfway);
  }

  /** For each true neighbour, best first, how many nodes were measured before it. */
  private static int[] whenNeighborsWereMet(Probe probe, GraphSearcher searcher)
      throws IOException {
    SearchWindow window = searcher.window();
    IntIntHashMap places = new IntIntHashMap(RESCORED);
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

  private synchronized void add(int[][] stops, int[] met, int halfway) {
    for (int rank = 0; rank < RANKS.length; rank++) {
      int k = Math.min(RANKS[rank], met.length);
      sought[rank] += k;
      foundLate[rank] += k - metBefore(met, k, halfway);
      for (int level = 0; level < LEVELS; level++) {
        long hits = metBefore(met, k, stops[rank][level]);
        found[rank][level] += hits;
        foundSquared[rank][level] += hits * hits;
        visits[rank][level] += stops[rank][level];
      }
    }
  }

  private static int metBefore(int[] met, int k, int visit) {
    int count = 0;
    for (int i = 0; i < k; i++) {
      count += met[i] < visit ? 1 : 0;
    }
    return count;
  }

  /** What the build has measured. */
  public RecallCurve curve() {
    int searches = Math.max(1, queries);
    float[][] recalls = new float[RANKS.length][LEVELS];
    float[][] meanVisits = new float[RANKS.length][LEVELS];
    for (int rank = 0; rank < RANKS.length; rank++) {
      // The wide search misses some too: by estimate half of what its own second half added. And a
      // sample without a miss does not show that there are none.
      double all = sought[rank] + (foundLate[rank] + 1) / 2.0;
      for (int level = 0; level < LEVELS; level++) {
        double hits = found[rank][level];
        double standardError =
            Math.sqrt(Math.max(0, foundSquared[rank][level] - hits * hits / searches));
        recalls[rank][level] = (float) ((hits - CAUTION * standardError) / all);
        meanVisits[rank][level] = Math.max(1, (float) visits[rank][level] / searches);
      }
    }
    return new RecallCurve(recalls, meanVisits);
  }
}
