package org.freshet.bench.measure;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Times several engines side by side. */
public final class Race {
  /**
   * How one entrant did.
   *
   * @param recall what it was timed at; or, if the target was out of reach, the most it achieved
   * @param workload its fastest; null if the target was out of reach
   * @param rates queries a second in each round; null if the target was out of reach
   */
  public record Result(double recall, Workload workload, Samples rates) {
    /** Whether the entrant reached the target recall. */
    public boolean reached() {
      return workload != null;
    }
  }

  /** A point of a recall-against-throughput curve. */
  public record Point(double recall, double queriesPerSecond, int candidates, int rescored) {}

  private record Lane(Entrant entrant, Workload workload) {}

  private Race() {}

  /** The results at one recall, in the entrants' order. */
  public static List<Result> run(List<Entrant> entrants, double target, int threads, int rounds)
      throws IOException {
    List<Lane> lanes = new ArrayList<>();
    for (Entrant entrant : entrants) {
      entrant.finalists(target).forEach(workload -> lanes.add(new Lane(entrant, workload)));
    }
    List<Samples> rates =
        Samples.interleaved(lanes, rounds, lane -> lane.entrant().time(lane.workload(), threads));
    List<Result> results = new ArrayList<>();
    for (Entrant entrant : entrants) {
      Result best = new Result(entrant.highestRecall(), null, null);
      for (int i = 0; i < lanes.size(); i++) {
        Lane lane = lanes.get(i);
        if (lane.entrant().equals(entrant)
            && (!best.reached() || rates.get(i).median() > best.rates().median())) {
          best = new Result(entrant.recall(lane.workload()), lane.workload(), rates.get(i));
        }
      }
      results.add(best);
    }
    return results;
  }

  /** Each entrant's throughput on one thread over its sweep, in the entrants' order. */
  public static List<List<Point>> curves(List<Entrant> entrants, int rounds) throws IOException {
    List<Lane> lanes = new ArrayList<>();
    for (Entrant entrant : entrants) {
      entrant.sweep().forEach(workload -> lanes.add(new Lane(entrant, workload)));
    }
    // Rivals' points of about the same window are timed close together.
    lanes.sort(Comparator.comparingInt(lane -> lane.workload().low().candidates()));
    List<Samples> rates =
        Samples.interleaved(lanes, rounds, lane -> lane.entrant().timeBriefly(lane.workload()));
    List<List<Point>> points = entrants.stream().<List<Point>>map(_ -> new ArrayList<>()).toList();
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      SearchParameters effort = lane.workload().low();
      double recall = lane.entrant().recall(lane.workload());
      points
          .get(entrants.indexOf(lane.entrant()))
          .add(new Point(recall, rates.get(i).median(), effort.candidates(), effort.rescored()));
    }
    return points.stream().map(Race::frontier).toList();
  }

  /** Leaves out the points that another beats in both recall and speed. */
  static List<Point> frontier(List<Point> points) {
    List<Point> frontier = new ArrayList<>();
    for (Point point :
        points.stream().sorted(Comparator.comparingDouble(p -> -p.queriesPerSecond())).toList()) {
      if (frontier.isEmpty() || point.recall() > frontier.getLast().recall()) {
        frontier.add(point);
      }
    }
    return frontier;
  }
}
