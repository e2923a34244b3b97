package org.freshet.codec;

import org.apache.lucene.search.knn.KnnSearchStrategy;
import org.freshet.Internal;
import org.freshet.stage.Plan;

/**
 * What a query can ask of one stage beyond Lucene's k, and where the stage says what it did. It
 * travels with the collector, so it passes through every reader that wraps a segment.
 */
@Internal
public final class StageRequest extends KnnSearchStrategy {
  final Strategy strategy;
  final Traversal traversal;
  final float targetRecall;
  final int maxCandidates;
  final double share;
  final boolean allTies;

  Plan plan = Plan.SKIP;
  int subsetSize;
  long measured;
  long rescored;

  /**
   * A request.
   *
   * @param targetRecall the recall to reach, or 0 to search a fixed number of candidates
   * @param maxCandidates that number, at least the collector's k; unused with a target recall
   * @param share this stage's part of all that has been searched, itself included
   * @param allTies whether the collector needs every vector that ties with its last hit
   */
  public StageRequest(
      Strategy strategy,
      Traversal traversal,
      float targetRecall,
      int maxCandidates,
      double share,
      boolean allTies) {
    this.strategy = strategy;
    this.traversal = traversal;
    this.targetRecall = targetRecall;
    this.maxCandidates = maxCandidates;
    this.share = share;
    this.allTies = allTies;
  }

  public Strategy strategy() {
    return strategy;
  }

  public boolean allTies() {
    return allTies;
  }

  /** The plan that ran. */
  public Plan plan() {
    return plan;
  }

  /** How many vectors matched, or an upper bound where the plan did not have to count them. */
  public int subsetSize() {
    return subsetSize;
  }

  /** How many distances were measured on codes. */
  public long measured() {
    return measured;
  }

  /** How many vectors were given their final score. */
  public long rescored() {
    return rescored;
  }

  @Override
  public void nextVectorsBlock() {}

  @Override
  public boolean equals(Object other) {
    return this == other;
  }

  @Override
  public int hashCode() {
    return System.identityHashCode(this);
  }
}
