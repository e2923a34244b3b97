package org.freshet.graph;

import org.freshet.Internal;

/**
 * How far a search looks beyond the last of its results, as a share of that result's distance.
 *
 * <p>A fixed width gives every query the same effort. A share of the distance gives more to those
 * whose neighbours barely stand out, which are the ones that miss.
 */
@Internal
public interface Slack {

  /**
   * The share, which does not grow with the rank.
   *
   * @param rank how many nodes, accepted or not, are as near as the last result; at least 1
   */
  float at(int rank);
}
