package org.freshet.bench.measure;

import java.io.IOException;
import java.time.Duration;

/** An engine in a JVM of its own. The clock runs there, so the calls add nothing to a figure. */
public final class ForkedEngine implements Engine {
  private final Fork<Engine> fork;

  /** Starts the JVM and opens the engine in it. */
  public ForkedEngine(Fork.Jvm jvm, Fork.Factory<Engine> factory) throws IOException {
    fork = Fork.start(jvm, factory);
  }

  @Override
  public int[][] hits(Effort effort) throws IOException {
    return fork.call(engine -> engine.hits(effort));
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return fork.call(engine -> engine.throughput(workload, threads, atLeast));
  }

  @Override
  public void close() throws IOException {
    fork.close();
  }
}
