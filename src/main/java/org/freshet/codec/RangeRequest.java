package org.freshet.codec;

import org.apache.lucene.search.knn.KnnSearchStrategy;
import org.freshet.Internal;

/**
 * Asks a stage to nominate the vectors that may reach a score. The collector gets their documents
 * in no order and without scores, deleted or not. Like a {@link StageRequest}, this travels with
 * the collector.
 */
@Internal
public final class RangeRequest extends KnnSearchStrategy {
  final float leastScore;
  final boolean exact;
  final long checks;

  boolean served;

  /**
   * A request.
   *
   * @param exact whether every vector that reaches the score has to be nominated
   * @param checks how many vectors the caller will score in full if the stage declines
   */
  public RangeRequest(float leastScore, boolean exact, long checks) {
    this.leastScore = leastScore;
    this.exact = exact;
    this.checks = checks;
  }

  /** False if the stage has declined or was stopped, or the segment is not Freshet's. */
  public boolean served() {
    return served;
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
