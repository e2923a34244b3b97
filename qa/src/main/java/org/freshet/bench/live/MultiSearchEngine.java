package org.freshet.bench.live;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.tools.data.Dataset;

/** {@code knn} through {@code _msearch}. It has one client; the node chooses how many threads. */
record MultiSearchEngine(RestIndex index, MultiSearch sender, Dataset data) implements Engine {
  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return sender.hits(index.knnBodies(data.queries(), effort, Map.of()));
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    byte[][] searches = index.knnBodies(data.queries(), workload.low(), Map.of());
    byte[][] high = index.knnBodies(data.queries(), workload.high(), Map.of());
    System.arraycopy(high, 0, searches, 0, workload.highQueries());
    return sender.throughput(searches, atLeast);
  }

  @Override
  public void close() throws IOException {
    index.close();
  }
}
