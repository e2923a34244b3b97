package org.freshet.bench.measure;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;

/** An open index with a fixed list of queries, in this JVM, in another, or on a node. */
public interface Engine extends Closeable {
  /** The ids that each query finds, best first. Not timed. */
  int[][] hits(SearchParameters effort) throws IOException;

  /** Queries a second, over as many whole passes as it takes to fill the given time. */
  double throughput(Workload workload, int threads, Duration atLeast) throws IOException;

  /** Runs a workload untimed, on one thread, which leaves a core to the compiler. */
  default void warmUp(Workload workload, Duration atLeast) throws IOException {
    throughput(workload, 1, atLeast);
  }
}
