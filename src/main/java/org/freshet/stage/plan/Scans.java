package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.freshet.stage.Ordinals;
import org.freshet.stage.StageIndex;

/**
 * The scans of some stages. Those with sign codes in rows are scanned by these, if that pays for
 * ranking all centroids.
 */
final class Scans {
  /** Sign codes are so short that gathering them waits half as long. */
  private static final double SIGN_WAIT_SHARE = 0.5;

  private final List<StageSearch> stages;
  private final boolean bySigns;
  private final double setupCost;

  /** Plans the scans of all the stages. */
  Scans(List<StageSearch> stages) {
    this(stages, _ -> Double.POSITIVE_INFINITY);
  }

  /** The same where each stage may be searched in another way, at some cost. */
  Scans(List<StageSearch> stages, ToDoubleFunction<StageSearch> otherCost) {
    double setup = 0;
    double gain = 0;
    for (StageSearch stage : stages) {
      if (stage.signRows() != null) {
        double without = Math.min(stage.scanCost(), otherCost.applyAsDouble(stage));
        gain += Math.max(without - signCost(stage), 0);
        setup = Math.max(setup, stage.signRows().setupCost());
      }
    }
    this.stages = stages;
    this.bySigns = gain > setup;
    this.setupCost = bySigns ? setup : 0;
  }

  private static double signCost(StageSearch stage) {
    return stage.subset().scanCost(stage.signRows().codeCost(), SIGN_WAIT_SHARE);
  }

  private boolean takesSigns(StageSearch stage) {
    return bySigns && stage.signRows() != null;
  }

  /** That of one of the stages. */
  double cost(StageSearch stage) {
    return takesSigns(stage) ? signCost(stage) : stage.scanCost();
  }

  /** That of all. */
  double cost() {
    double cost = setupCost;
    for (StageSearch stage : stages) {
      cost += cost(stage);
    }
    return cost;
  }

  /** Offers a scorer all vectors that may be results, but for some that are hits already. */
  void run(Scorer scorer, List<Found> known) throws IOException {
    List<StageIndex.Member> members = new ArrayList<>();
    List<Ordinals> subsets = new ArrayList<>();
    StageIndex.SignRows rows = null;
    double budget = 0;
    for (StageSearch stage : stages) {
      if (takesSigns(stage)) {
        rows = rows == null ? stage.signRows() : rows;
        members.add(stage.signScan(scorer, known));
        subsets.add(stage.subset().ordinals());
        budget += stage.scanCost();
      } else {
        stage.scan(scorer, known);
      }
    }
    if (rows != null) {
      rows.scan(members, subsets, scorer.query(), scorer, budget);
    }
  }
}
