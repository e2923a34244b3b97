package org.freshet.bench.suite;

import java.io.IOException;
import org.freshet.bench.run.Run;

/** A benchmark that can be named on the command line. */
@FunctionalInterface
public interface Suite {
  /** Measures, and adds tables and plots to the run's report. */
  void run(Run run) throws IOException;
}
