package org.freshet.stage.walk;

import java.io.IOException;
import java.util.function.IntPredicate;
import org.apache.lucene.util.Bits;
import org.freshet.Internal;
import org.freshet.graph.Goal;
import org.freshet.graph.Graph;
import org.freshet.graph.GraphSearcher;
import org.freshet.graph.LocalSearch;
import org.freshet.graph.Opening;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.SearchWindow;
import org.freshet.graph.Slack;
import org.freshet.quantize.Distances;
import org.freshet.search.Target;
import org.freshet.stage.Candidates;
import org.freshet.stage.StageIndex;

/** Walks a stage's graph as far as its recall curve says, and gives up on walks that go badly. */
@Internal
public final class GraphIndex implements StageIndex {
  private static final int STEPS_BETWEEN_CHECKS = 8;

  private final Graph graph;
  private final RecallCurve curve;
  private final Distances distances;
  private final double visitCost;
  private final boolean innerProduct;

  private GraphSearcher walk;
  private Slack doubling;

  /** The visits of the running search that have been reported. */
  private int reported;

  /**
   * An index over one thread's view of a graph.
   *
   * @param visitCost the cost of each code that a walk measures
   * @param innerProduct whether the distances are negated inner products
   */
  public GraphIndex(
      Graph graph, RecallCurve curve, Distances distances, double visitCost, boolean innerProduct) {
    this.graph = graph;
    this.curve = curve;
    this.distances = distances;
    this.visitCost = visitCost;
    this.innerProduct = innerProduct;
  }

  @Override
  public double cost(double hits, double share, float recall) {
    // How many vectors, accepted or not, are expected to be as near as the last result.
    double rank = hits / share;
    RecallCurve.Effort needed = curve.effortFor(recall);
    return needed.suffices(rank) ? needed.visits(rank) * visitCost : Double.POSITIVE_INFINITY;
  }

  @Override
  public boolean search(
      Target target,
      Bits accept,
      double share,
      double budget,
      IntPredicate goOn,
      Candidates nearest)
      throws IOException {
    if (walk == null) {
      walk = new GraphSearcher(graph);
    }
    walk.start(distances, goal(target), accept);
    reported = 0;
    boolean done = searchLocally(target, goOn);
    boolean gaveUp = false;
    for (int step = 1; !done && !gaveUp && walk.step(); step++) {
      gaveUp =
          step % STEPS_BETWEEN_CHECKS == 0 && (!report(goOn) || isHopeless(target, share, budget));
    }
    gaveUp |= !report(goOn);
    SearchWindow window = walk.window();
    for (int i = 0; i < window.size(); i++) {
      nearest.add(window.node(i), window.distance(i));
    }
    // The graph leads towards long vectors, but among negative products the short ones win.
    float cut =
        Math.min(
            target.bound(), window.distance(Math.min(target.k(), Math.max(window.size(), 1)) - 1));
    return !gaveUp && !(innerProduct && cut > 0);
  }

  private boolean report(IntPredicate goOn) {
    int fresh = walk.visits() - reported;
    reported += fresh;
    return goOn.test(fresh);
  }

  /**
   * Runs a traversal that comes before best-first search, and says whether that can be left out.
   */
  private boolean searchLocally(Target target, IntPredicate goOn) throws IOException {
    if (target.opening() instanceof Opening.Beam(int size)) {
      new LocalSearch(walk, graph.size()).beam(size, () -> report(goOn));
      return target.recall() == 0 && walk.window().size() >= target.k();
    } else if (target.opening() instanceof Opening.Climbs(int restarts)) {
      new LocalSearch(walk, graph.size()).climb(restarts, () -> report(goOn));
    }
    return false;
  }

  private Goal goal(Target target) {
    if (target.recall() > 0) {
      return new Goal(
          target.k(),
          target.keep(),
          target.maxWidth(),
          target.bound(),
          curve.effortFor(target.recall()));
    }
    if (target.maxWidth() == target.keep() || !(target.opening() instanceof Opening.None)) {
      return new Goal(target.k(), target.keep(), target.keep(), target.bound(), Slack.NONE);
    }
    // Half the width, and the other half of the work as slack: that finds more at the same cost.
    if (doubling == null) {
      doubling = curve.doubling();
    }
    int half = Math.ceilDiv(target.k(), 2);
    return new Goal(half, target.keep(), target.maxWidth(), target.bound(), doubling);
  }

  /**
   * Whether a scan would be cheaper than the rest of the walk. What is left follows from how often
   * the walk has come upon accepted nodes, so a subset far from the query shows within a few steps.
   */
  private boolean isHopeless(Target target, double share, double budget) {
    double spent = walk.visits() * visitCost;
    // The nodes that wait for their turn are many more than the steps, and tell sooner.
    double stepsPerAccepted =
        Math.max(
            (walk.steps() + 1 / share) / (walk.acceptedSteps() + 1),
            (walk.admitted() + 1 / share) / (walk.acceptedAdmitted() + 1));
    double stepsLeft = (target.k() - walk.acceptedSteps()) * stepsPerAccepted;
    if (walk.hasPassed(target.bound())) {
      stepsLeft = 0;
    }
    // Each step finds fewer new nodes than those before it.
    double left =
        spent * (Math.pow(1 + Math.max(0, stepsLeft) / walk.steps(), RecallCurve.VISIT_GROWTH) - 1);
    return spent > budget || left > budget;
  }
}
