package org.freshet.bench.measure;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import org.apache.lucene.util.IOConsumer;

/** An engine in a JVM of its own. The clock runs there, so the calls add nothing to a figure. */
public final class ForkedEngine implements Engine {
  private static final Duration WINDOW = Duration.ofMillis(500);
  private static final int MAX_WINDOWS = 30;
  private static final int QUIET_MILLIS = 20;

  private final Fork<? extends Engine> fork;

  /** Takes over the JVM, and ends it when closed. */
  public ForkedEngine(Fork<? extends Engine> fork) {
    this.fork = fork;
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return fork.call(engine -> engine.hits(effort));
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return fork.call(engine -> engine.throughput(workload, threads, atLeast));
  }

  @Override
  public void warmUp(Workload workload, Duration atLeast) throws IOException {
    warmUp(fork, time -> throughput(workload, 1, time), atLeast);
  }

  /**
   * Gives a JVM work until its compiler has next to nothing to do. No fixed time is safe: Vector
   * API code is many times slower until it is fully compiled, and a busy machine compiles late.
   */
  public static void warmUp(Fork<?> fork, IOConsumer<Duration> work, Duration atLeast)
      throws IOException {
    work.accept(atLeast);
    for (int window = 0; window < MAX_WINDOWS; window++) {
      long before = compilerMillis(fork);
      work.accept(WINDOW);
      if (compilerMillis(fork) - before < QUIET_MILLIS) {
        return;
      }
    }
  }

  private static long compilerMillis(Fork<?> fork) throws IOException {
    return fork.call(_ -> ManagementFactory.getCompilationMXBean().getTotalCompilationTime());
  }

  @Override
  public void close() throws IOException {
    fork.close();
  }
}
