package org.freshet.bench.fit;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.optim.InitialGuess;
import org.apache.commons.math3.optim.MaxEval;
import org.apache.commons.math3.optim.SimpleBounds;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.commons.math3.optim.nonlinear.scalar.ObjectiveFunction;
import org.apache.commons.math3.optim.nonlinear.scalar.noderiv.CMAESOptimizer;
import org.apache.commons.math3.random.MersenneTwister;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.freshet.stage.StopRule;

/**
 * Fits a {@link StopRule} to recorded searches. For any weights, the levels are set by the cell
 * that needs the lowest, so that all meet their targets. The weights are those that then take the
 * least work.
 */
record Fitter(List<Cell> cells) {
  /** The targets at which the levels are set. */
  static final double[] TARGETS = {0.7, 0.9, 0.95, 0.99};

  /**
   * The signs of the weights after the first. With others a rule could suit the recordings, and yet
   * grow lax on an index larger than any of them.
   */
  private static final double[] SIGNS = {-1, -1, 1, 1, -1, 1};

  private static final double MAX_WEIGHT = 12;
  private static final int POPULATION = 14;
  private static final int GENERATIONS = 60;

  /** By an evolution strategy, since the work is a function with many corners. */
  StopRule fit() {
    double[] best =
        new CMAESOptimizer(GENERATIONS, 0, true, 0, 0, new MersenneTwister(1), false, null)
            .optimize(
                new ObjectiveFunction(sizes -> work(weights(sizes))),
                GoalType.MINIMIZE,
                new InitialGuess(each(1)),
                new SimpleBounds(each(0), each(MAX_WEIGHT)),
                new CMAESOptimizer.Sigma(each(0.7)),
                new CMAESOptimizer.PopulationSize(POPULATION),
                MaxEval.unlimited())
            .getPoint();
    return calibrate(weights(best), replays(weights(best)));
  }

  private static double[] each(double value) {
    return Arrays.stream(SIGNS).map(_ -> value).toArray();
  }

  private static double[] weights(double[] sizes) {
    double[] weights = new double[1 + sizes.length];
    Arrays.setAll(weights, i -> i == 0 ? 1 : SIGNS[i - 1] * sizes[i - 1]);
    return weights;
  }

  private List<Replay> replays(double[] weights) {
    return cells.stream().map(cell -> new Replay(cell, weights)).filter(r -> !r.isEmpty()).toList();
  }

  /** The line through the levels that the targets need, lowered until it lies below them all. */
  private static StopRule calibrate(double[] weights, List<Replay> replays) {
    double[][] points = new double[TARGETS.length][];
    for (int i = 0; i < points.length; i++) {
      double target = TARGETS[i];
      double level =
          replays.stream().mapToDouble(replay -> replay.levelFor(target)).min().orElseThrow();
      points[i] = new double[] {StopRule.logOdds(1 - target), level};
    }
    SimpleRegression line = new SimpleRegression();
    // The lowest target hardly takes any work, and must not tilt the line.
    line.addData(Arrays.copyOfRange(points, 1, points.length));
    double slope = line.getSlope();
    double level = Stream.of(points).mapToDouble(p -> p[1] - slope * p[0]).min().orElseThrow();
    return new StopRule(weights, level, slope);
  }

  /** The level of a rule for a target. */
  static double level(StopRule rule, double target) {
    return rule.level() + rule.slope() * StopRule.logOdds(1 - target);
  }

  /** The mean logarithm of the work, over the cells and the targets from 0.9. */
  private double work(double[] weights) {
    List<Replay> replays = replays(weights);
    StopRule rule = calibrate(weights, replays);
    double sum = 0;
    double count = 0;
    for (Replay replay : replays) {
      for (int i = 1; i < TARGETS.length; i++) {
        sum += replay.weight() * Math.log(replay.at(level(rule, TARGETS[i])).work());
        count += replay.weight();
      }
    }
    return sum / count;
  }
}
