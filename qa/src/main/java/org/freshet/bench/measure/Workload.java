package org.freshet.bench.measure;

import java.io.Serializable;

/**
 * A pass over all the queries that has a chosen recall. No whole number of candidates gives exactly
 * that recall, so the first queries run with a window that gives more and the rest with one that
 * gives less.
 *
 * @param low the effort of the later queries
 * @param high the effort of the first {@code highQueries}; it differs only in its candidates
 */
public record Workload(SearchParameters low, SearchParameters high, int highQueries)
    implements Serializable {
  /** The same effort for every query. */
  public static Workload of(SearchParameters effort) {
    return new Workload(effort, effort, 0);
  }

  /** The mean number of candidates over a pass of this many queries. */
  public double candidates(int queries) {
    return low.candidates()
        + (double) (high.candidates() - low.candidates()) * highQueries / queries;
  }
}
