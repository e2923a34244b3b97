package org.freshet.stage;

import org.freshet.Internal;
import org.freshet.graph.RecallCurve;

/** The recall that an index aims at in the search of a range. */
@Internal
public final class RangeRecall {
  /** Enough for the nearer half of the results, as misses fall mostly on the farthest. */
  public static final float LOWEST = 0.98f;

  /** With a margin, and as promised. */
  private static final float[] HIGHER = {0.996f, 0.99f};

  /**
   * A few stray queries can make a curve's end very steep, so a higher recall is taken only if it
   * costs less than this many times the lowest. Chosen on ranges of WordNet and Fashion-MNIST.
   */
  private static final double AFFORDABLE = 3;

  private RangeRecall() {}

  /** The setting with which so many results are found, and the rank to apply it at. */
  public record Aim(RecallCurve.Setting setting, int rank) {
    /** The visits that it is expected to take; infinite if it is out of reach. */
    public double visits() {
      return setting.suffices(rank) ? setting.visits(rank) : Double.POSITIVE_INFINITY;
    }
  }

  /** The highest recall that is affordable, or else the lowest for twice as many results. */
  public static Aim aim(RecallCurve curve, int results) {
    RecallCurve.Setting lowest = curve.settingFor(LOWEST);
    double most = AFFORDABLE * new Aim(lowest, results).visits();
    for (float recall : HIGHER) {
      Aim aim = new Aim(curve.settingFor(recall), results);
      if (aim.visits() < most) {
        return aim;
      }
    }
    return new Aim(lowest, (int) Math.min(2L * results, Integer.MAX_VALUE));
  }
}
