package org.freshet.bench.suite;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Race;
import org.freshet.bench.report.Plot;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;

/** Engines that are open together, so that they can be timed side by side. */
final class Lineup implements Closeable {
  /** The results of one race, in the order in which the engines were added. */
  record Outcome(double target, int threads, List<Race.Result> results) {}

  private final Pace pace;
  private final List<Contender> contenders = new ArrayList<>();
  private final List<Engine> engines = new ArrayList<>();
  private final List<Entrant> entrants = new ArrayList<>();

  Lineup(Pace pace) {
    this.pace = pace;
  }

  void open(Run run, List<BuiltIndex> indexes) throws IOException {
    for (BuiltIndex index : indexes) {
      add(index.contender(), index.data(), run.open(index));
    }
  }

  /** Takes over an engine, and closes it when closed. */
  void add(Contender contender, Dataset data, Engine engine) {
    contenders.add(contender);
    engines.add(engine);
    entrants.add(new Entrant(engine, data, contender.knobs(), pace));
  }

  List<Contender> contenders() {
    return contenders;
  }

  /** Tunes every engine for every recall, then races them with each number of threads. */
  List<Outcome> race(List<Double> targets, List<Integer> threadCounts) throws IOException {
    try (ProgressBar bar = Progress.bar("Tuning", (long) entrants.size() * targets.size())) {
      for (Entrant entrant : entrants) {
        for (double target : targets) {
          entrant.finalists(target);
          bar.step();
        }
      }
    }
    List<Outcome> outcomes = new ArrayList<>();
    try (ProgressBar bar = Progress.bar("Timing", (long) threadCounts.size() * targets.size())) {
      for (int threads : threadCounts) {
        for (double target : targets) {
          outcomes.add(
              new Outcome(target, threads, Race.run(entrants, target, threads, pace.rounds())));
          bar.step();
        }
      }
    }
    return outcomes;
  }

  /** Sweeps every engine with the settings that won its races. */
  Plot plot(String title) throws IOException {
    List<List<Race.Point>> points;
    try (ProgressBar bar = Progress.bar("Sweeping", entrants.size() + 1L)) {
      for (Entrant entrant : entrants) {
        entrant.sweep();
        bar.step();
      }
      points = Race.curves(entrants, pace.heats());
      bar.step();
    }
    Map<String, List<Race.Point>> curves = new LinkedHashMap<>();
    for (int i = 0; i < entrants.size(); i++) {
      curves.put(contenders.get(i).name(), points.get(i));
    }
    return new Plot(title, curves);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(engines);
  }
}
