package org.freshet.bench.fit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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

  private record Row(String cell, Replay replay) {}

  @Override
  public void run(Run run) throws IOException {
    StringBuilder file = new StringBuilder(HEADER);
    for (Training training : Training.ALL) {
      List<Cell> cells = new ArrayList<>(training.recordShapes());
      cells.addAll(training.recordWordNet(run.datasets()));
      cells.addAll(training.recordPhrases(run.datasets()));
      StopRule rule = new Fitter(cells).fit();
      file.append(entry(training, rule));
      run.report().add(table(training, cells, rule));
    }
    Path written = Files.writeString(run.report().folder().resolve(StopRule.FILE), file);
    run.report().note("Stop rules", "copy " + written + " to src/main/resources/org/freshet/stage");
  }

  static String entry(Training training, StopRule rule) {
    return "\n# Fitted on %s.\n%s=%s\n"
        .formatted(training.describe(), training.family(), rule.format());
  }

  private static Table<Row> table(Training training, List<Cell> cells, StopRule rule) {
    List<Row> rows =
        cells.stream()
            .map(cell -> new Row(cell.name(), new Replay(cell, rule.weights())))
            .filter(row -> !row.replay.isEmpty())
            .toList();
    Table<Row> table =
        new Table<>("fit", "Recall and work on the recordings of " + training.family(), rows)
            .text("queries", Row::cell);
    for (double target : Fitter.TARGETS) {
      double level = Fitter.level(rule, target);
      table.number("at " + target, "%.3f", row -> row.replay.at(level).recall());
      table.number("work at " + target, "%.0f", row -> row.replay.at(level).work());
    }
    return table;
  }
}
