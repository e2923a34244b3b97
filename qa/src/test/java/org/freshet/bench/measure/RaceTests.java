package org.freshet.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.Race.Point;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.junit.Test;

/** Tuning and comparison, on engines whose recall and cost are known formulas. */
public class RaceTests {
  private static final int QUERIES = 500;
  private static final Pace PACE = new Pace(Duration.ZERO, Duration.ZERO, 3, 1);

  /** Vector i is every query's i-th neighbour. */
  private static final Dataset DATA =
      Dataset.of(
          "line",
          Similarity.L2_NORM,
          IntStream.range(0, 2 * SearchParameters.K)
              .mapToObj(i -> new float[] {i})
              .toArray(float[][]::new),
          List.of(),
          new float[QUERIES][1]);

  private record Model(
      ToDoubleFunction<SearchParameters> recall, ToDoubleFunction<SearchParameters> cost)
      implements Engine {
    @Override
    public int[][] hits(SearchParameters effort) {
      long right = Math.round(recall.applyAsDouble(effort) * QUERIES * SearchParameters.K);
      int[][] hits = new int[QUERIES][SearchParameters.K];
      for (int i = 0; i < QUERIES; i++) {
        int query = i;
        Arrays.setAll(
            hits[i], rank -> rank * QUERIES + query < right ? rank : SearchParameters.K + rank);
      }
      return hits;
    }

    @Override
    public double throughput(Workload work, int threads, Duration atLeast) {
      double high = work.highQueries() * cost.applyAsDouble(work.high());
      double low = (QUERIES - work.highQueries()) * cost.applyAsDouble(work.low());
      return QUERIES / (high + low);
    }

    @Override
    public void close() {}
  }

  @Test
  public void entrantsAreTimedAtTheTargetRecallItself() throws IOException {
    for (double target : new double[] {0.9, 0.95, 0.99}) {
      Race.Result result = race(new Model(RaceTests::walk, SearchParameters::candidates), target);
      assertThat(result.recall()).isCloseTo(target, within(1e-6));
      assertThat(result.workload().high().candidates())
          .isBetween((int) (2 / (1 - target)) - 1, (int) (2.3 / (1 - target)));
    }
  }

  @Test
  public void theShallowestRescoringThatSufficesWinsWhenRescoringIsDear() throws IOException {
    Model model =
        new Model(
            effort -> Math.min(walk(effort), effort.rescored() >= 20 ? 1 : 0.9),
            effort -> effort.candidates() + 5.0 * effort.rescored());
    assertThat(race(model, 0.99, Knob.RESCORING).workload().high().rescored()).isEqualTo(20);
  }

  @Test
  public void earlyTerminationIsUsedOnlyWhereItHelps() throws IOException {
    Model model =
        new Model(
            effort -> Math.min(walk(effort), effort.earlyTermination() ? 0.97 : 1),
            effort -> effort.candidates() * (effort.earlyTermination() ? 0.5 : 1));
    assertThat(race(model, 0.95, Knob.EARLY_TERMINATION).workload().low().earlyTermination())
        .isTrue();
    assertThat(race(model, 0.99, Knob.EARLY_TERMINATION).workload().low().earlyTermination())
        .isFalse();
  }

  @Test
  public void recallOutOfReachIsReportedWithItsCeiling() throws IOException {
    Race.Result result =
        race(new Model(e -> Math.min(walk(e), 0.93), SearchParameters::candidates), 0.95);
    assertThat(result.reached()).isFalse();
    assertThat(result.recall()).isCloseTo(0.93, within(1e-6));
  }

  @Test
  public void aLevelStretchIsNoCeilingForAnIndexOfLists() throws IOException {
    Model twoLists =
        new Model(e -> e.visitedShare() > 0.5 ? 1 : 0.6, SearchParameters::visitedShare);
    assertThat(race(twoLists, 0.95).reached()).isFalse();
    assertThat(race(twoLists, 0.95, Knob.VISITED_SHARE).workload().high().visitedShare())
        .isBetween(0.5, 0.61);
  }

  @Test
  public void roundsRotateAndRatiosIgnoreASlowSpell() throws IOException {
    List<String> order = new ArrayList<>();
    List<Samples> samples =
        Samples.interleaved(
            List.of("a", "b"),
            3,
            subject -> {
              order.add(subject);
              return (subject.equals("a") ? 2.0 : 1.0) / (order.size() <= 3 ? 10 : 1);
            });
    assertThat(order).containsExactly("a", "b", "b", "a", "a", "b");
    assertThat(samples.get(0).medianRatioTo(samples.get(1))).isEqualTo(2);
  }

  @Test
  public void curvesLeaveOutBeatenPoints() {
    Point fast = new Point(0.9, 300, 10, 0);
    Point beaten = new Point(0.92, 150, 20, 0);
    Point exact = new Point(0.95, 200, 20, 20);
    assertThat(Race.frontier(List.of(beaten, exact, fast))).containsExactly(fast, exact);
  }

  private static double walk(SearchParameters effort) {
    return 1 - 2.0 / effort.candidates();
  }

  private static Race.Result race(Engine engine, double target, Knob... knobs) throws IOException {
    return Race.run(List.of(new Entrant(engine, DATA, Set.of(knobs), PACE)), target, 1, 3)
        .getFirst();
  }
}
