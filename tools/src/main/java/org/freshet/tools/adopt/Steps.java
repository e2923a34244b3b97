package org.freshet.tools.adopt;

import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.util.IORunnable;

/** Changes that are shown first, and made once the user has agreed. */
final class Steps {
  private record Step(String description, IORunnable action) {}

  private final List<Step> steps = new ArrayList<>();

  void add(String description, IORunnable action) {
    steps.add(new Step(description, action));
  }

  boolean isEmpty() {
    return steps.isEmpty();
  }

  void print(PrintStream out) {
    for (int i = 0; i < steps.size(); i++) {
      out.println("  " + (i + 1) + ". " + steps.get(i).description);
    }
  }

  void run() throws IOException {
    for (Step step : steps) {
      step.action.run();
    }
  }
}
