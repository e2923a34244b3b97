package org.freshet.route;

import java.util.BitSet;
import org.freshet.Internal;

/** Which parts hold the neighbours of one vector. */
@Internal
public final class Outlook {
  /**
   * A stored vector may differ by this share of its length from the one that was placed: it is
   * rounded to {@code bfloat16}, or decoded from twelve bits a number.
   */
  private static final double ROUNDING = 0.01;

  private final Space space;
  private final Bearings bearings;
  private final Spread spread;
  private final double length;

  Outlook(Space space, Bearings bearings, Spread spread, double length) {
    this.space = space;
    this.bearings = bearings;
    this.spread = spread;
    this.length = length;
  }

  /** The part that the vector itself would go to. */
  public int nearest() {
    return bearings.nearestPart();
  }

  /**
   * The parts with the vectors that are at least so similar, {@link #nearest} among them.
   *
   * @param similarity a distance or a cosine, as the {@link Space} has it
   * @param misses the share of those vectors that may be left out, on average over searches. With
   *     0, none is
   */
  public BitSet within(double similarity, double misses) {
    double reach = reach(space, similarity);
    double sure = reach + ROUNDING * (reach + (space == Space.DISTANCE ? length : 1));
    BitSet likely =
        misses > 0 && spread.covers(reach, bearings.toCentre())
            ? bearings.heaviest(spread.width(reach, bearings.toCentre(), misses), misses)
            : bearings.allParts();
    BitSet parts = bearings.reachable(likely, sure);
    parts.set(nearest());
    return parts;
  }

  /** The greatest distance between the points of two vectors that are so similar. */
  static double reach(Space space, double similarity) {
    return space == Space.DISTANCE
        ? Math.max(0, similarity)
        : Math.sqrt(Math.max(0, 2 - 2 * similarity));
  }
}
