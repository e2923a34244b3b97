package org.freshet.stage.plan;

import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Confidence;

/**
 * Holds the distances of one stage's precise codes against their scores. Their errors are taken for
 * independent noise of a known size. Some data and some queries make them add up, and a stage that
 * shows this is scanned by bounds that always hold.
 */
final class ErrorCheck {
  /**
   * Each further distance is allowed so many variances. Candidates owe a little to their errors.
   */
  private static final double VARIANCES_EACH = 2;

  private final PreparedQuery query;

  /** By how much the latest squared deviations have exceeded what is allowed for each. */
  private double excess;

  /** Copies come in a row, and share one error. */
  private float lastDistance = Float.NaN;

  private float lastScore;

  ErrorCheck(PreparedQuery query) {
    this.query = query;
  }

  /**
   * Takes one more vector, and says whether the errors are now seen to be too large.
   *
   * @param distance as its code measured it
   * @param lowerBound the least that this could be, with {@link Confidence#PRECISE} confidence
   * @param error the most that its score is off by
   * @param crowd how many candidates for each result it was chosen from, for seeming the nearest
   */
  boolean fails(float distance, float lowerBound, float score, float error, double crowd) {
    // The floats' own sums round too.
    float allowed = error + 0x1p-20f * Math.max(score, query.geometry() == Geometry.SPHERE ? 1 : 0);
    double deviations = 0;
    double variances = VARIANCES_EACH;
    boolean isCopy = distance == lastDistance && score == lastScore;
    lastDistance = distance;
    lastScore = score;
    if (isCopy) {
      variances = 0;
    } else if (score > allowed && distance > lowerBound) {
      float flattery = query.distanceFor(score + allowed) - distance;
      float off = Math.max(flattery, distance - query.distanceFor(score - allowed));
      if (flattery > 0 && crowd > 1) {
        // Of n that lie equally far, the one that seems nearest is off by 2 ln n variances.
        variances += 2 * Math.log(crowd);
      }
      deviations =
          off > 0 && off < Float.MAX_VALUE
              ? Confidence.PRECISE * (double) off / (distance - lowerBound)
              : 0;
    }
    excess = Math.max(excess + deviations * deviations - variances, 0);
    return excess > Confidence.SCORES * Confidence.SCORES;
  }
}
