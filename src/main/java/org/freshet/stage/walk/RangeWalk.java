package org.freshet.stage.walk;

import java.io.IOException;
import org.freshet.graph.Contrast;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.Slack;
import org.freshet.graph.Walk;
import org.freshet.stage.Nominees;
import org.freshet.stage.RangeRecall;
import org.freshet.stage.SegmentSearch;

/**
 * A walk for all within a radius. It expands every node that may lie within, and the {@link Slack}
 * beyond that the curve gives for so many results.
 */
final class RangeWalk implements SegmentSearch, Walk.Observer {
  /** However narrow the radius, a walk is as wide as a search for so many of the nearest. */
  static final int WIDTH = 10;

  /**
   * Within this share of the squared distance of the last of those lie only near copies, which are
   * easy to find. Chosen on joins of WordNet with generated near copies.
   */
  private static final float TIGHT = 1f / 3;

  private final Walk walk;
  private final Overtime overtime;
  private final RecallCurve curve;
  private final double maxVisits;
  private final boolean innerProduct;
  private final Nominees nominees;
  private boolean started;

  /** Nodes up to this distance are expanded, and then it is worked out again. */
  private float reach = Float.NEGATIVE_INFINITY;

  RangeWalk(
      Walk walk,
      Overtime overtime,
      RecallCurve curve,
      double maxVisits,
      boolean innerProduct,
      Nominees nominees) {
    this.walk = walk;
    this.overtime = overtime;
    this.curve = curve;
    this.maxVisits = maxVisits;
    this.innerProduct = innerProduct;
    this.nominees = nominees;
  }

  @Override
  public float measured(int[] nodes, float[] distances, int count) throws IOException {
    nominees.offer(nodes, distances, count);
    overtime.measured(distances, count, Math.max(nominees.limit(), walk.edge()));
    return overtime.hasStarted() ? Float.MAX_VALUE : Math.max(reach, nominees.cut());
  }

  @Override
  public float promise() {
    return UNAVOIDABLE;
  }

  @Override
  public Progress advance(float rival) throws IOException {
    if (innerProduct && nominees.limit() > 0) {
      // The graph leads towards long vectors, but among negative products the short ones win.
      return Progress.GAVE_UP;
    } else if (!started) {
      started = true;
      walk.start(WIDTH, this);
    }
    for (int step = 0; step < NearestWalk.PIECE; step++) {
      float base = Math.max(nominees.cut(), walk.edge());
      if (walk.waiting() > 0 && walk.next() <= base) {
        // What lies within has changed, and the slack with it.
        reach = Float.NEGATIVE_INFINITY;
        walk.expand(this);
      } else if (walk.nextCopy() <= nominees.cut()) {
        walk.expandCopy(this);
      } else {
        reach = reach > base ? reach : reachFrom(base);
        walk.uncover(reach);
        if (walk.waiting() > 0 && walk.next() <= reach) {
          walk.expand(this);
        } else if (!overtime.step(this, nominees)) {
          double more = planOvertime(base);
          if (more <= 0 || walk.visits() + more > maxVisits) {
            return more <= 0 ? Progress.DONE : Progress.GAVE_UP;
          }
        }
      }
    }
    double expected = curve.plain().visits(Math.max(1, nominees.results()));
    return Math.max(walk.visits(), expected) > maxVisits ? Progress.GAVE_UP : Progress.MORE;
  }

  /** A near copy is easy to find, unless it lies away from all the rest. */
  private double planOvertime(float base) throws IOException {
    double strangeness = overtime.strangeness(walk.edge(), Contrast.nearerThan(WIDTH));
    return isTight(base) && strangeness < Overtime.FAR
        ? 0
        : overtime.plan(strangeness, walk.visits());
  }

  private boolean isTight(float base) {
    return base > 0 && nominees.cut() < TIGHT * base;
  }

  private float reachFrom(float base) {
    if (isTight(base)) {
      return NearestWalk.beyond(base, curve.settingFor(RangeRecall.LOWEST).at(WIDTH));
    }
    int results = Math.max(WIDTH, walk.expandedWithin(base));
    RangeRecall.Aim aim = RangeRecall.aim(curve, results);
    // A wider search at the lowest recall is had by more slack.
    return NearestWalk.beyond(base, aim.setting().at(results) * aim.rank() / results);
  }
}
