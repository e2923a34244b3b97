package org.freshet.stage.walk;

import org.freshet.Internal;
import org.freshet.graph.Contrast;
import org.freshet.graph.Graph;
import org.freshet.graph.RecallCurve;
import org.freshet.graph.Slack;
import org.freshet.graph.Walk;
import org.freshet.quantize.Distances;
import org.freshet.quantize.Geometry;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Nominees;
import org.freshet.stage.RangeRecall;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;

/** One thread's searches of a stored graph, and what its recall curve says that they cost. */
@Internal
public final class GraphIndex implements StageIndex {
  /** Beyond this, the slack of the shared cut does more than a stage's own width. */
  private static final int MAX_WIDTH = 256;

  /**
   * A small stage that expects one result has two or three about as often, so its curve is read
   * this many ranks further on. Fitted on ten segments of WordNet, where it just meets a target of
   * 0.95.
   */
  private static final int SPARE_RANKS = 2;

  private final Graph graph;
  private final RecallCurve curve;
  private final Distances distances;
  private final double visitCost;
  private final boolean innerProduct;
  private final Overtime.Lookups survey;

  // Made on first use: a searcher may only ever scan.
  private Walk walk;
  private Slack doubling;

  /**
   * An index over one thread's view of a graph.
   *
   * @param probe measures apart from {@code distances}, which it leaves as they are
   * @param visitCost the cost of each code that a walk measures
   */
  public GraphIndex(
      Graph graph,
      RecallCurve curve,
      Survey survey,
      Contrast.Probe probe,
      Distances distances,
      double visitCost,
      Geometry geometry) {
    this.graph = graph;
    this.curve = curve;
    this.distances = distances;
    this.visitCost = visitCost;
    this.innerProduct = geometry == Geometry.INNER_PRODUCT;
    this.survey =
        new Overtime.Lookups(
            () -> survey.contrast(graph, probe, innerProduct), stop -> survey.rare(graph, stop));
  }

  @Override
  public double cost(Demand demand) {
    return switch (demand.spec().goal()) {
      case Goal.Recall(float recall) -> cost(settingFor(demand, recall), rank(demand));
      case Goal.Width(int candidates) ->
          cost(
              curve.plain(),
              Math.max(
                  demand.rank() * candidates / demand.spec().cutRank(), width(demand, candidates)));
    };
  }

  private static double rank(Demand demand) {
    return demand.rank() + SPARE_RANKS * (1 - demand.part());
  }

  /**
   * A stage's part of a shard's width: its share, and more for the chance that it holds more than
   * its share of the results. The factors were fitted on WordNet and Fashion-MNIST, so that half as
   * many candidates again as k find no less than {@code int8_hnsw} does with them.
   */
  private static int width(Demand demand, int candidates) {
    int k = demand.spec().k();
    double part = demand.part();
    double spread =
        Math.sqrt(part * (1 - part)) * (5 * Math.sqrt(k) + 7 * Math.sqrt(candidates - k));
    double width = Math.min(demand.spec().cutRank() * part + spread, candidates);
    return part == 1
        ? Walk.CALIBRATED_WIDTH
        : Math.clamp(Math.round(width), Walk.CALIBRATED_WIDTH, MAX_WIDTH);
  }

  /**
   * Other stages can hold the cut so near that a walk would end before it has found its own best.
   * So it is as wide as a plain walk of the cost that the setting predicts.
   */
  private int width(Demand demand, RecallCurve.Setting setting) {
    double visits = setting.visits(rank(demand));
    int width = Walk.CALIBRATED_WIDTH;
    while (demand.part() < 1 && width < MAX_WIDTH && curve.plain().visits(width + 1) <= visits) {
      width++;
    }
    return width;
  }

  private double cost(RecallCurve.Setting setting, double rank) {
    return setting.suffices(rank) ? setting.visits(rank) * visitCost : Double.POSITIVE_INFINITY;
  }

  private RecallCurve.Setting settingFor(Demand demand, float recall) {
    RecallCurve.Setting raised = curve.settingFor(demand.aimFor(recall));
    return raised.suffices(rank(demand)) ? raised : curve.settingFor(recall);
  }

  @Override
  public SegmentSearch nearest(Demand demand, double budget, Nominees nominees) {
    NearestWalk.Rule rule =
        switch (demand.spec().goal()) {
          case Goal.Recall(float recall) -> {
            RecallCurve.Setting setting = settingFor(demand, recall);
            int spare = (int) Math.round(SPARE_RANKS * (1 - demand.part()));
            yield new NearestWalk.Rule(
                rank -> setting.at(rank + spare), width(demand, setting), setting);
          }
          case Goal.Width(int candidates) -> {
            doubling = doubling == null ? curve.doubling() : doubling;
            float share = (float) candidates / demand.spec().cutRank() - 1;
            yield new NearestWalk.Rule(
                rank -> share * doubling.at(rank), width(demand, candidates), curve.plain());
          }
        };
    Overtime.Policy policy =
        demand.spec().goal() instanceof Goal.Recall(float recall)
            ? Overtime.Policy.forMisses(1 - recall)
            : Overtime.Policy.FOR_WIDTH;
    return new NearestWalk(
        walk(), overtime(policy), demand, rule, budget / visitCost, innerProduct, nominees);
  }

  @Override
  public double rangeCost() {
    return cost(curve.settingFor(RangeRecall.LOWEST), RangeWalk.WIDTH);
  }

  @Override
  public SegmentSearch within(double budget, Nominees nominees) {
    return new RangeWalk(
        walk(),
        overtime(Overtime.Policy.forMisses(0.01)),
        curve,
        budget / visitCost,
        innerProduct,
        nominees);
  }

  private Overtime overtime(Overtime.Policy policy) {
    return new Overtime(walk(), graph.size(), policy, survey);
  }

  private Walk walk() {
    walk = walk == null ? new Walk(graph, distances) : walk;
    return walk;
  }
}
