package org.freshet.bench.measure;

import java.io.Serializable;

/**
 * How hard one search tries.
 *
 * @param candidates the search window, {@code num_candidates}
 * @param rescoring how many of the best candidates are scored again from floats: 0 for none, or
 *     {@link #ALL}
 * @param earlyTermination whether Elasticsearch may stop a walk that has ceased to improve
 */
public record SearchParameters(int candidates, int rescoring, boolean earlyTermination)
    implements Serializable {
  /** Every search asks for this many hits. */
  public static final int K = 10;

  /** Rescores every candidate, however many there are. */
  public static final int ALL = Integer.MAX_VALUE;

  /** How many candidates are in fact rescored. */
  public int rescored() {
    return Math.min(rescoring, candidates);
  }

  /**
   * The share of its lists that a peer without a search window visits. It grows as the square of
   * the candidates, so that even a small share leaves room for deep rescoring.
   */
  public double visitedShare() {
    double root = Math.min(1, (double) candidates / RecallSearch.MAX_CANDIDATES);
    return root * root;
  }

  /** The same with another window. */
  public SearchParameters withCandidates(int count) {
    return new SearchParameters(count, rescoring, earlyTermination);
  }
}
