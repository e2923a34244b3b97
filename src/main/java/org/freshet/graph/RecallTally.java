package org.freshet.graph;

import static org.freshet.graph.RecallCurve.RANKS;

import java.util.Arrays;
import org.freshet.Internal;

/** Sums up sample searches into a {@link RecallCurve}. Safe for many threads. */
@Internal
public final class RecallTally {
  /** The levels of effort that a curve has. */
  public static final int LEVELS = RecallCurve.LEVELS;

  /** The curve lies this many standard errors below the recall of the sample. */
  private static final double CAUTION = 1.5;

  // Whole numbers, so that the sums do not depend on the order that workers finish in.
  private final long[][] found = new long[RANKS.length][LEVELS];
  private final long[][] foundSquared = new long[RANKS.length][LEVELS];
  private final long[][] visits = new long[RANKS.length][LEVELS];
  private final long[] foundLate = new long[RANKS.length];
  private final long[] sought = new long[RANKS.length];

  private int queries;

  /** A tally of no searches. */
  public RecallTally() {}

  /**
   * Adds a search that would stop after the same visits at every rank, and that missed nothing.
   *
   * @param stops for each of {@link #LEVELS} levels of effort, its visits
   */
  public void add(int[] stops, int[] met) {
    int[][] byRank = new int[RANKS.length][];
    Arrays.fill(byRank, stops);
    add(byRank, met, Integer.MAX_VALUE);
  }

  /**
   * Adds a wide search.
   *
   * @param stops by rank and level, the visits after which a narrower one would have stopped
   * @param met for each true neighbour, best first, the visits before it
   * @param halfway its visits after half of its steps
   */
  synchronized void add(int[][] stops, int[] met, int halfway) {
    queries++;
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

  /** The curve of the searches so far. */
  public synchronized RecallCurve curve() {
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
