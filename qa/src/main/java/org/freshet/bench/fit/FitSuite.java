package org.freshet.bench.fit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.stage.StopRule;

/** Fits the stop rule of each family of indexes, and writes the file that the plugin reads. */
public final class FitSuite implements Suite {
  private static final String HEADER =
      """
      # Written by ./freshet bench fit. A line holds a family's level, slope and weights; see StopRule.
      """;

  /** The outcomes are by target. */
  private record Row(String cell, List<Replay.Outcome> outcomes) {}

  @Override
  public void run(Run run) throws IOException {
    StringBuilder file = new StringBuilder(HEADER);
    for (Training training : Training.ALL) {
      List<Cell> cells = new ArrayList<>(training.recordShapes());
      cells.addAll(training.recordWordNet(run.datasets()));
      cells.addAll(training.recordPhrases(run.datasets()));
      StopRule rule = new Fitter(cells).fit();
      file.append(entry(training, rule));
      run.report().note(training.family(), rule.format());
      run.report().add(table(training, cells, rule));
    }
    String old = StopRule.LISTS_OF_VERSION_1;
    file.append("\n# Fitted as lists are, when they were written in format version 1.\n");
    file.append(old).append('=').append(StopRule.of(old).format()).append('\n');
    Path written = Files.writeString(run.report().folder().resolve(StopRule.FILE), file);
    run.report().note("Stop rules", "copy " + written + " to src/main/resources/org/freshet/stage");
  }

  static String entry(Training training, StopRule rule) {
    return "\n# Fitted on %s.\n%s=%s\n"
        .formatted(training.describe(), training.family(), rule.format());
  }

  private static Table<Row> table(Training training, List<Cell> cells, StopRule rule) {
    List<Row> rows = new ArrayList<>();
    for (Cell cell : cells) {
      Replay replay = new Replay(cell, rule.weights());
      if (!replay.isEmpty()) {
        DoubleStream targets = DoubleStream.of(Fitter.TARGETS);
        rows.add(
            new Row(cell.name(), targets.mapToObj(t -> replay.at(Fitter.level(rule, t))).toList()));
      }
    }
    Table<Row> table =
        new Table<>("fit", "Recall and work on the recordings of " + training.family(), rows)
            .text("queries", Row::cell);
    for (int i = 0; i < Fitter.TARGETS.length; i++) {
      int own = i;
      table.number("at " + Fitter.TARGETS[i], "%.3f", row -> row.outcomes.get(own).recall());
      table.number("work at " + Fitter.TARGETS[i], "%.0f", row -> row.outcomes.get(own).work());
    }
    return table;
  }
}
