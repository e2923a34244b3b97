package org.freshet.stage.plan;

import org.freshet.quantize.Geometry;
import org.freshet.quantize.PreparedQuery;

/**
 * Holds the distances of codes against their scores. Their errors are taken for independent noise
 * of a known size, and this notices when they are more.
 */
final class ErrorCheck {
  /** Chance puts one distance in six million off by more standard deviations. */
  private static final double MOST_DEVIATIONS = 5.25;

  /** Each further distance is allowed so many variances. Nominees owe a little to their errors. */
  private static final double VARIANCES_EACH = 2;

  private final PreparedQuery query;

  /** By how much the latest squared deviations have exceeded what is allowed for each. */
  private double excess;

  ErrorCheck(PreparedQuery query) {
    this.query = query;
  }

  /**
   * Takes one more vector, and says whether the errors are now seen to be too large.
   *
   * @param distance as its code measured it
   * @param lowerBound the least that this could be, with {@link Confidence#HIGH} confidence
   * @param error the most that its score is off by
   */
  boolean fails(float distance, float lowerBound, float score, float error) {
    // The floats' own sums round too.
    float allowed = error + 0x1p-20f * Math.max(score, query.geometry() == Geometry.SPHERE ? 1 : 0);
    double deviations = 0;
    if (score > allowed && distance > lowerBound) {
      float off =
          Math.max(
              query.distanceFor(score + allowed) - distance,
              distance - query.distanceFor(score - allowed));
      deviations =
          off > 0 && off < Float.MAX_VALUE
              ? Confidence.HIGH * (double) off / (distance - lowerBound)
              : 0;
    }
    excess = Math.max(excess + deviations * deviations - VARIANCES_EACH, 0);
    return excess > MOST_DEVIATIONS * MOST_DEVIATIONS;
  }
}
