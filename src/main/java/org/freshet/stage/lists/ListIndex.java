package org.freshet.stage.lists;

import org.freshet.quantize.Geometry;
import org.freshet.stage.Demand;
import org.freshet.stage.Nominees;
import org.freshet.stage.SegmentSearch;
import org.freshet.stage.StageIndex;
import org.freshet.stage.lvq.LvqSearcher;

/** One thread's searches of a stage's lists, and what they are expected to cost. */
final class ListIndex implements StageIndex {
  // These, and the factors below, were fitted on random subsets of WordNet and Fashion-MNIST.

  // The cost of a sign code, as a fixed part and a part for each byte; and of joining a sweep.
  private static final double CODE_COST = 0.5;
  private static final double BYTE_COST = 0.045;
  private static final double JOIN_COST = 300;

  /** Of asking the filter about a code. */
  private static final double TEST_COST = 1.5;

  /**
   * Refining a code waits for memory, and costs this many times as much as scanning it in order.
   */
  private static final double REFINEMENT_COST = 6;

  /** Far documents lie about equally far, so this share of them has to be refined. */
  private static final double CROWD = 0.05;

  private final StoredLists lists;
  private final LvqSearcher codes;

  /** Made when this stage first leads a sweep. */
  private SweepBuffers buffers;

  ListIndex(StoredLists lists, LvqSearcher codes) {
    this.lists = lists;
    this.codes = codes;
  }

  @Override
  public double cost(Demand demand) {
    return cost(demand.rank(), StopRule.of(demand).misses(), demand.selectivity());
  }

  private double cost(double rank, double misses, double selectivity) {
    if (misses <= 0) {
      return Double.POSITIVE_INFINITY;
    }
    // The more of the vectors' variance the centres explain, the fewer lists hold the results.
    double share =
        Math.min(
            1,
            0.28 * Math.pow(lists.unexplained(), 1.5) * Math.sqrt(rank / misses / lists.lists()));
    return scanCost(share, selectivity) + 10 * rank * selectivity * codes.scanCost();
  }

  /** Of ranking the lists, and scanning a share of them. */
  private double scanCost(double share, double selectivity) {
    double code = CODE_COST + BYTE_COST * lists.codeLayout.columns();
    double tests = TEST_COST * (1 - selectivity);
    return JOIN_COST
        + code * lists.lists() * lists.header().planes()
        + share * lists.vectors() * (code + tests);
  }

  /** Codes that the filter would have rejected are refined, each with a wait for memory. */
  @Override
  public double deferralCost(Demand demand) {
    return 40 * demand.rank() * (1 - demand.selectivity()) * codes.scanCost();
  }

  @Override
  public SegmentSearch nearest(Demand demand, double budget, Nominees nominees) {
    Sweep sweep =
        nominees.shared(Sweep.class, () -> newSweep(StopRule.of(demand), Double.POSITIVE_INFINITY));
    double results =
        demand.spec().k()
            * demand.part()
            / (nominees.accepted() == null ? demand.selectivity() : 1);
    double selectivity = demand.selectivity();
    double crowd = CROWD * selectivity * lists.vectors() * REFINEMENT_COST * codes.scanCost();
    sweep.remoteness.add(lists.vectors(), selectivity, scanCost(1, selectivity) + crowd, budget);
    return sweep.join(lists, codes, results, nominees);
  }

  @Override
  public double rangeCost() {
    return cost(1, StopRule.Within.AIM.misses(), 1);
  }

  @Override
  public SegmentSearch within(double budget, Nominees nominees) {
    boolean products = codes.query().geometry() == Geometry.INNER_PRODUCT;
    Sweep sweep =
        newSweep(
            new StopRule.Within(
                products ? Float.POSITIVE_INFINITY : nominees.limit(), lists.mean().length),
            budget / (REFINEMENT_COST * codes.scanCost()));
    return sweep.join(lists, codes, 1, nominees);
  }

  private Sweep newSweep(StopRule rule, double maxOpen) {
    buffers = buffers == null ? new SweepBuffers(lists.mean().length) : buffers;
    return new Sweep(buffers, rule, lists.mean().length, maxOpen);
  }
}
