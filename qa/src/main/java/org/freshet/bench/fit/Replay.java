package org.freshet.bench.fit;

import java.util.Arrays;
import java.util.List;
import org.freshet.stage.StopRule;

/** The searches of a cell, as they would end under some weights and any level. */
final class Replay {
  /** A search that no turn satisfies ends in a scan, which about doubles its work. */
  private static final double SCAN_FACTOR = 2;

  /** A cell meets a target if it would, were its mean higher by this many standard errors. */
  private static final double STANDARD_ERRORS = 1;

  /** No score lies outside plus or minus this. */
  private static final double MAX_LEVEL = 256;

  private static final int BISECTIONS = 15;

  /** Means over the queries. */
  record Outcome(double recall, double standardError, double work) {}

  private final double weight;
  private final List<Recording> recordings;

  /** By query and turn. */
  private final double[][] scores;

  Replay(Cell cell, double[] weights) {
    this.weight = cell.weight();
    this.recordings = cell.recordings().stream().filter(one -> !one.turns().isEmpty()).toList();
    this.scores = new double[recordings.size()][];
    Arrays.setAll(
        scores,
        query ->
            recordings.get(query).turns().stream()
                .mapToDouble(turn -> StopRule.score(weights, turn.features()))
                .toArray());
  }

  /** Whether any of its searches used an index. */
  boolean isEmpty() {
    return recordings.isEmpty();
  }

  /** That of its cell. */
  double weight() {
    return weight;
  }

  Outcome at(double level) {
    double recalls = 0;
    double squares = 0;
    double work = 0;
    for (int query = 0; query < scores.length; query++) {
      List<Recording.Turn> turns = recordings.get(query).turns();
      int turn = 0;
      while (turn < turns.size() && scores[query][turn] > level) {
        turn++;
      }
      double recall = turn < turns.size() ? turns.get(turn).recall() : 1;
      recalls += recall;
      squares += recall * recall;
      work += turn < turns.size() ? turns.get(turn).work() : SCAN_FACTOR * turns.getLast().work();
    }
    double mean = recalls / scores.length;
    double variance = Math.max(squares / scores.length - mean * mean, 0);
    return new Outcome(mean, Math.sqrt(variance / scores.length), work / scores.length);
  }

  /** The highest level at which the searches meet a target. */
  double levelFor(double target) {
    double low = -MAX_LEVEL;
    double high = MAX_LEVEL;
    for (int i = 0; i < BISECTIONS; i++) {
      double middle = (low + high) / 2;
      Outcome outcome = at(middle);
      if (outcome.recall + STANDARD_ERRORS * outcome.standardError >= target) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
