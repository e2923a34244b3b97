package org.freshet.stage.lists;

/**
 * Tells from the first lists of a sweep that its filter keeps only what lies far from the query.
 * The sweep would then go through nearly all lists, which can cost more than a scan of the subset.
 */
final class Remoteness {
  /** The first lists hold this many times fewer accepted codes than a random subset would. */
  private static final int SCARCITY = 8;

  /** So many have to be expected before that is judged, which leaves nothing to chance. */
  private static final int EXPECTED = 192;

  private double accepted;
  private long vectors;

  /** What a sweep of all lists costs more than the scans. */
  private double excessCost;

  private long visited;

  /** Takes in a stage, with the costs of all its lists and of a scan that may take their place. */
  void add(int size, double selectivity, double allListsCost, double scanCost) {
    vectors += size;
    accepted += size * selectivity;
    excessCost += allListsCost - scanCost;
  }

  /** Counts a list that has been taken, whether or not the filter left any of it. */
  void visit(int size) {
    visited += size;
  }

  void startAgain() {
    visited = 0;
  }

  /** Whether scans are cheaper, given how many accepted codes all visited lists have held. */
  boolean favoursScans(int found) {
    double expected = visited * accepted / vectors;
    return excessCost > 0 && expected >= EXPECTED && (double) SCARCITY * found < expected;
  }
}
