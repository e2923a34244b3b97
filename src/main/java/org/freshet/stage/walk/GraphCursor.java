package org.freshet.stage.walk;

import java.io.IOException;
import java.util.Arrays;
import org.freshet.graph.LocalSearch;
import org.freshet.graph.Opening;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.Walk;
import org.freshet.stage.BestFirst;
import org.freshet.stage.Candidates;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Threshold;
import org.freshet.stage.Watchlist;

/**
 * One query's walk of one graph. Whatever the goal, it expands the few nearest nodes that it has
 * met, and every node that may be a result.
 */
final class GraphCursor implements BestFirst.Cursor, Walk.Observer {
  /** Walks hold some 20 bytes a visit. Beyond so many, and so many a result, they give up. */
  private static final int MAX_VISITS = 1 << 18;

  private static final int MAX_VISITS_PER_RESULT = 256;

  /** A beam or a climb keeps so many results, and a quarter of k, beyond k. */
  private static final int SPARE_RESULTS = 8;

  private final Walk walk;
  private final RecallCurve curve;
  private final double visitCost;
  private final Demand demand;
  private final Candidates candidates;
  private final Threshold threshold;
  private final Watchlist watchlist;

  private enum State {
    NEW,
    WALKING,
    /** A beam search has found its candidates, and goes on only while results are lacking. */
    BEAM_ENDED,
    GAVE_UP
  }

  private State state = State.NEW;

  /** The distances of the latest nodes, as a ring. */
  private final float[] latest = new float[64];

  private long measured;

  /** The least median that the ring has had when it was just filled. */
  private float closest = Float.POSITIVE_INFINITY;

  GraphCursor(
      Walk walk,
      RecallCurve curve,
      double visitCost,
      StageIndex.Member member,
      Threshold threshold,
      Watchlist watchlist) {
    this.walk = walk;
    this.curve = curve;
    this.visitCost = visitCost;
    this.demand = member.demand();
    this.candidates = member.candidates();
    this.threshold = threshold;
    this.watchlist = watchlist;
  }

  @Override
  public void measured(int[] nodes, float[] distances, int count) throws IOException {
    candidates.offer(nodes, distances, count);
    watchlist.addAll(nodes, distances, count, candidates);
    for (int i = 0; i < count; i++) {
      latest[(int) measured++ & (latest.length - 1)] = distances[i];
      if (measured % latest.length == 0) {
        closest = Math.min(closest, median());
      }
    }
  }

  /**
   * Nodes are expanded nearest first, but their neighbours show what lies around the results. The
   * nearest surroundings count: a walk that has used up one cluster meets only far nodes, and yet
   * another cluster may be as near.
   */
  @Override
  public float typical() {
    return Math.min(closest, median());
  }

  private float median() {
    float[] sorted = Arrays.copyOf(latest, (int) Math.min(measured, latest.length));
    Arrays.sort(sorted);
    return sorted[sorted.length / 2];
  }

  @Override
  public boolean isStarting() {
    return state == State.NEW || (state == State.WALKING && isAmongTheNearest());
  }

  private boolean isAmongTheNearest() {
    return walk.hasNext() && walk.next() <= walk.edge();
  }

  @Override
  public boolean hasNext() {
    return switch (state) {
      case NEW, GAVE_UP -> false;
      case BEAM_ENDED -> threshold.get() == Float.POSITIVE_INFINITY && hasNodes();
      case WALKING -> hasNodes();
    };
  }

  private boolean hasNodes() {
    return walk.hasNext() || hasCopyInReach();
  }

  private boolean hasCopyInReach() {
    return walk.hasCopy() && walk.nextCopy() <= threshold.withErrors();
  }

  @Override
  public float next() {
    return hasCopyInReach() ? Math.min(walk.next(), walk.nextCopy()) : walk.next();
  }

  @Override
  public boolean isOwed() {
    return isAmongTheNearest() || next() <= threshold.withErrors();
  }

  @Override
  public float nearest() {
    return state == State.NEW ? Float.POSITIVE_INFINITY : walk.best();
  }

  @Override
  public void step() throws IOException {
    if (state == State.NEW) {
      start();
    } else if (watchlist.examined() > MAX_VISITS + (long) MAX_VISITS_PER_RESULT * demand.k()) {
      state = State.GAVE_UP;
      candidates.requestScan();
    } else if (isStarting() || !hasCopyInReach() || walk.next() < walk.nextCopy()) {
      walk.expand(this);
    } else if (walk.copiesBeforeNext() >= demand.k()
        && candidates.hasEnoughCopiesOf(walk.nextCopyNode())) {
      walk.dropCopy();
    } else {
      walk.expandCopy(this);
    }
  }

  private void start() throws IOException {
    state = State.WALKING;
    if (demand.opening() instanceof Opening.None) {
      walk.start(Walk.CALIBRATED_WIDTH, this);
      return;
    }
    // Only results enter a beam, so without spares a small k would leave it a greedy descent.
    int width = Math.clamp(demand.k() + demand.k() / 4L + SPARE_RESULTS, 1, Integer.MAX_VALUE);
    Goal goal = demand.goal();
    width = goal.hasBudget() ? Math.max(width, (int) goal.candidates()) : width;
    LocalSearch local = new LocalSearch(walk, this, candidates.accepted(), width);
    walk.start(Walk.CALIBRATED_WIDTH, local);
    if (demand.opening() instanceof Opening.Beam(int size)) {
      local.beam(size, threshold::isStopped);
      state = goal.hasBudget() && local.isFull() ? State.BEAM_ENDED : state;
    } else if (demand.opening() instanceof Opening.Climbs(int count)) {
      local.climb(count, threshold::isStopped);
    }
  }

  @Override
  public double ownMisses() {
    return demand.misses(curve, state == State.NEW ? 0 : walk.visits());
  }

  @Override
  public int size() {
    return walk.graph().size();
  }

  @Override
  public double cost() {
    return state == State.NEW ? 0 : walk.visits() * visitCost;
  }
}
