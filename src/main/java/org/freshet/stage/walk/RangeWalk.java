package org.freshet.stage.walk;

import java.io.IOException;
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
  private final RecallCurve curve;
  private final double maxVisits;
  private final boolean innerProduct;
  private final Nominees nominees;
  private boolean started;

  /** Nodes up to this distance are expanded, and then it is worked out again. */
  private float reach = Float.NEGATIVE_INFINITY;

  RangeWalk(
      Walk walk, RecallCurve curve, double maxVisits, boolean innerProduct, Nominees nominees) {
    this.walk = walk;
    this.curve = curve;
    this.maxVisits = maxVisits;
    this.innerProduct = innerProduct;
    this.nominees = nominees;
  }

  @Override
  public float measured(int[] nodes, float[] distances, int count) throws IOException {
    nominees.offer(nodes, distances, count);
    return Math.max(reach, nominees.cut());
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
        if (walk.waiting() == 0 || walk.next() > reach) {
          return Progress.DONE;
        }
        walk.expand(this);
      }
    }
    double expected = curve.plain().visits(Math.max(1, nominees.results()));
    return Math.max(walk.visits(), expected) > maxVisits ? Progress.GAVE_UP : Progress.MORE;
  }

  private float reachFrom(float base) {
    if (base > 0 && nominees.cut() < TIGHT * base) {
      return NearestWalk.beyond(base, curve.settingFor(RangeRecall.LOWEST).at(WIDTH));
    }
    int results = Math.max(WIDTH, walk.expandedWithin(base));
    RangeRecall.Aim aim = RangeRecall.aim(curve, results);
    // A wider search at the lowest recall is had by more slack.
    return NearestWalk.beyond(base, aim.setting().at(results) * aim.rank() / results);
  }
}
