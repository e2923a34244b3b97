package org.freshet.stage.plan;

import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.SearchSpec;

/**
 * How far the searches of a group of stages have got: the <em>cut</em>, around which indexes look,
 * and the <em>limit</em>, beyond which nothing is a result. The cut goes by estimates and may turn
 * out too near. The limit allows for their errors.
 */
final class Bounds {
  /** The estimated distances of accepted vectors. */
  final Least estimates;

  /** The least that the final scores can be, negated. */
  final Least scores;

  private final PreparedQuery query;
  private final boolean cutIsAtLastResult;

  /** The most that any estimate within the cut may have been too low. */
  private float margin;

  /** The distance of the last result, by its final score. */
  private float scored = Float.POSITIVE_INFINITY;

  /** A cut that is known from elsewhere. */
  private float ceiling = Float.POSITIVE_INFINITY;

  /** What the final scores have shown that the cut must be at least. */
  private float floor = Float.NEGATIVE_INFINITY;

  private float limit = Float.POSITIVE_INFINITY;

  Bounds(SearchSpec spec, PreparedQuery query, boolean nested) {
    this.estimates = new Least(spec.cutRank(), nested);
    this.scores = new Least(spec.k(), nested);
    this.query = query;
    this.cutIsAtLastResult = spec.cutRank() == spec.k();
  }

  float cut() {
    float cut = estimates.last() < ceiling ? estimates.last() : ceiling;
    return cut < floor ? floor : cut;
  }

  float limit() {
    return limit;
  }

  float margin() {
    return margin;
  }

  /**
   * Takes the estimate of an accepted vector, which is less than the last of {@link #estimates}.
   */
  void estimate(long key, float distance, float lowerBound) {
    estimates.offer(key, distance);
    allowFor(distance - lowerBound);
    float sure = estimates.last() + margin;
    limit = sure < limit ? sure : limit;
  }

  void allowFor(float error) {
    margin = error > margin ? error : margin;
  }

  /** The final score that a result has to beat, or minus infinity. */
  float minScore() {
    return -scores.last();
  }

  /** Takes a final score above {@link #minScore}. */
  void score(long key, float score) {
    scores.offer(key, -score);
  }

  /** Takes note of a final score that k results have reached, here or anywhere. */
  void reached(float minScore) {
    scored = Math.min(scored, query.distanceFor(minScore));
    limit = Math.min(limit, scored);
    if (cutIsAtLastResult) {
      lowerCut(scored);
    }
  }

  /** The distance of the best such score, or infinity. */
  float scored() {
    return scored;
  }

  void lowerCut(float cut) {
    ceiling = Math.min(ceiling, cut);
  }

  void setFloor(float floor) {
    this.floor = floor;
  }
}
