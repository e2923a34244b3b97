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

  /** Each further distance is allowed so many variances. */
  private static final double VARIANCES_EACH = 2;

  /** A nominee may seem far too near: among many that are as far, that is what nominates it. */
  private static final double VARIANCES_TOO_NEAR = Confidence.HIGH * Confidence.HIGH;

  private final PreparedQuery query;
  private final boolean ofNominees;

  // By how much the latest squared deviations have exceeded each of those allowances.
  private double excess;
  private double tooNear;

  /**
   * A check of no vectors yet.
   *
   * @param ofNominees whether they will have been chosen for seeming near
   */
  ErrorCheck(PreparedQuery query, boolean ofNominees) {
    this.query = query;
    this.ofNominees = ofNominees;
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
    if (score > allowed && distance > lowerBound) {
      double deviation = (distance - (double) lowerBound) / Confidence.HIGH;
      double far = (distance - query.distanceFor(score - allowed)) / deviation;
      double near = (query.distanceFor(score + allowed) - distance) / deviation;
      excess = add(excess, ofNominees ? far : Math.max(far, near), VARIANCES_EACH);
      tooNear = add(tooNear, near, VARIANCES_TOO_NEAR);
    }
    return Math.max(excess, tooNear) > MOST_DEVIATIONS * MOST_DEVIATIONS;
  }

  private static double add(double excess, double deviations, double allowed) {
    boolean counts = deviations > 0 && Double.isFinite(deviations);
    return Math.max(excess + (counts ? deviations * deviations : 0) - allowed, 0);
  }
}
