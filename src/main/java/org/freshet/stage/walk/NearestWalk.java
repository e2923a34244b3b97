package org.freshet.stage.walk;

import java.io.IOException;
import org.freshet.graph.Contrast;
import org.freshet.graph.LocalSearch;
import org.freshet.graph.Opening;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.Slack;
import org.freshet.graph.Walk;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Nominees;
import org.freshet.stage.SearchSpec;
import org.freshet.stage.SegmentSearch;

/**
 * A walk for the nearest. It expands every node up to the cut, which all stages share, and some
 * {@link Slack} beyond it; always the few nearest that it has met; and then what its {@link
 * Overtime} calls for.
 */
final class NearestWalk implements SegmentSearch, Walk.Observer {
  /**
   * When a walk may end.
   *
   * @param width how many of its nearest nodes it expands, however far they are
   * @param costs predicts its visits
   */
  record Rule(Slack slack, int width, RecallCurve.Setting costs) {}

  /** The most steps of one piece of work. */
  static final int PIECE = 8;

  /** Slack alone keeps a walk going for at most so many times the visits that are expected. */
  private static final int MAX_SLACK_FACTOR = 16;

  /** A beam or a climb keeps so many results, and a quarter of k, beyond k. */
  private static final int SPARE_RESULTS = 8;

  private final Walk walk;
  private final Overtime overtime;
  private final Demand demand;
  private final Rule rule;
  private final double maxVisits;
  private final boolean innerProduct;
  private final Nominees nominees;

  /** The slack that the walk will probably end with, or a little more. */
  private final float expectedSlack;

  private final double expectedVisits;

  /**
   * Whether the results are enough to show what the query is like. Else its own nearest nodes do.
   */
  private final boolean judgesByCut;

  private boolean started;
  private boolean descending = true;
  private boolean endedByBeam;

  /** Where the walk ends, as last worked out, and for which cut. */
  private float reach;

  private float reachCut = Float.NaN;

  NearestWalk(
      Walk walk,
      Overtime overtime,
      Demand demand,
      Rule rule,
      double maxVisits,
      boolean innerProduct,
      Nominees nominees) {
    this.walk = walk;
    this.overtime = overtime;
    this.demand = demand;
    this.rule = rule;
    this.maxVisits = maxVisits;
    this.innerProduct = innerProduct;
    this.nominees = nominees;
    this.expectedSlack = rule.slack().at((int) Math.max(1, demand.rank() * 0.7));
    this.expectedVisits = rule.costs().visits(Math.max(demand.rank(), rule.width()));
    this.judgesByCut = demand.spec().cutRank() / demand.selectivity() >= Contrast.STEADY_RANK;
  }

  /** A distance and a share of it more. */
  static float beyond(float distance, float slack) {
    return slack == 0 ? distance : distance + slack * Math.abs(distance);
  }

  @Override
  public float measured(int[] nodes, float[] distances, int count) throws IOException {
    nominees.offer(nodes, distances, count);
    overtime.measured(distances, count, bar());
    return overtime.hasStarted() ? Float.MAX_VALUE : beyond(nominees.cut(), expectedSlack);
  }

  /** Until a walk has come down to the query, its distances say little of what it will find. */
  @Override
  public float promise() {
    return descending ? UNAVOIDABLE : Math.min(walk.next(), walk.nextCopy());
  }

  @Override
  public Progress advance(float rival) throws IOException {
    if (!started) {
      start();
    }
    for (int step = 0; step < PIECE; step++) {
      float cut = nominees.cut();
      if (endedByBeam && cut < Float.POSITIVE_INFINITY) {
        return end(cut);
      } else if (hasNodeInReach(cut)) {
        walk.expand(this);
      } else if (hasCopyInReach(cut)) {
        walk.expandCopy(this);
      } else if (!overtime.step(this, nominees)) {
        double more = planOvertime();
        if (more <= 0) {
          return end(cut);
        } else if (walk.visits() + more > maxVisits) {
          return Progress.GAVE_UP;
        }
      }
      descending &= walk.next() <= walk.best();
      if (walk.steps() % PIECE == 0 && isHopeless()) {
        return Progress.GAVE_UP;
      } else if (promise() > rival) {
        break;
      }
    }
    return walk.visits() > maxVisits ? Progress.GAVE_UP : Progress.MORE;
  }

  /** The distance of a neighbour by which the query is judged. */
  private float bar() {
    return judgesByCut
        ? Math.min(nominees.cut(), nominees.limit())
        : walk.nearest(Contrast.STEADY_RANK);
  }

  private double planOvertime() throws IOException {
    double nearer =
        judgesByCut
            ? Contrast.nearerThan(demand.spec().cutRank() / demand.selectivity()) * demand.part()
            : Contrast.nearerThan(Contrast.STEADY_RANK);
    return overtime.plan(overtime.strangeness(bar(), nearer), expectedVisits);
  }

  private void start() throws IOException {
    started = true;
    SearchSpec spec = demand.spec();
    if (spec.opening() instanceof Opening.None) {
      walk.start(rule.width(), this);
      return;
    }
    // Only results enter a beam, so without spares a small k would leave it a greedy descent.
    int width = Math.clamp(spec.k() + spec.k() / 4L + SPARE_RESULTS, 1, Integer.MAX_VALUE);
    if (spec.goal() instanceof Goal.Width(int candidates)) {
      width = Math.max(width, candidates);
    }
    LocalSearch local = new LocalSearch(walk, this, nominees.accepted(), width);
    walk.start(rule.width(), local);
    if (spec.opening() instanceof Opening.Beam(int size)) {
      local.beam(size, nominees::isStopped);
      endedByBeam = spec.goal() instanceof Goal.Width && local.isFull();
    } else if (spec.opening() instanceof Opening.Climbs(int count)) {
      local.climb(count, nominees::isStopped);
    }
  }

  /** The graph leads towards long vectors, but among negative products the short ones win. */
  private Progress end(float cut) {
    descending = false;
    return innerProduct && cut > 0 ? Progress.GAVE_UP : Progress.DONE;
  }

  private boolean hasNodeInReach(float cut) {
    float next = walk.next();
    if (next <= cut && walk.waiting() > 0) {
      // The cut's rank grows with this step.
      reachCut = Float.NaN;
      return true;
    } else if (next <= walk.edge() && walk.waiting() > 0) {
      return true;
    }
    if (walk.visits() > MAX_SLACK_FACTOR * expectedVisits) {
      // From far away, any share of the cut takes in the whole graph.
      return false;
    } else if (cut != reachCut) {
      // All nodes within the cut are expanded by now, so counting those gives its rank.
      reach = beyond(cut, rule.slack().at(Math.max(1, walk.expandedWithin(cut))));
      reachCut = cut;
    }
    walk.uncover(reach);
    return walk.next() <= reach && walk.waiting() > 0;
  }

  /** Once the cut has come down to a chain of copies, k of them are enough. */
  private boolean hasCopyInReach(float cut) {
    for (float copy = walk.nextCopy();
        copy < Float.POSITIVE_INFINITY && copy <= Math.max(cut, nominees.limit());
        copy = walk.nextCopy()) {

      if (copy < cut || demand.spec().allTies() || walk.copiesBeforeNext() < demand.spec().k()) {
        return true;
      }
      walk.dropCopy();
    }
    return false;
  }

  /**
   * Whether a scan would be cheaper than the rest of the walk. What is left follows from how often
   * the walk has come upon accepted nodes, so a subset far from the query shows within a few steps.
   */
  private boolean isHopeless() {
    if (nominees.accepted() == null || walk.next() > nominees.cut()) {
      return false;
    }
    double rank = demand.rank() * demand.selectivity() / nominees.localSelectivity();
    // Hits from other stages may hold the cut close, and few nodes then wait within it.
    rank = Math.min(rank, (double) PIECE * (walk.steps() + walk.waiting()));
    return rule.costs().visits(rank) - walk.visits() > maxVisits;
  }
}
