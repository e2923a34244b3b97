package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import org.apache.lucene.util.IORunnable;
import org.freshet.tools.rest.JsonClient;

/** Reads the statistics of a node on which nothing else is running. */
record NodeMeter(JsonClient client) {
  /** A node keeps its process's statistics for a second. */
  private static final Duration STATISTICS_AGE = Duration.ofMillis(1100);

  /** The CPU time of its process so far. */
  double seconds() throws IOException {
    pause(STATISTICS_AGE);
    return statistics("process").requiredAt("/process/cpu/total_in_millis").asLong() / 1e3;
  }

  /** The CPU time that some work takes it. */
  double secondsOf(IORunnable work) throws IOException {
    double before = seconds();
    work.run();
    return seconds() - before;
  }

  JsonNode statistics(String metrics) throws IOException {
    return client.get("/_nodes/_local/stats/" + metrics).path("nodes").iterator().next();
  }

  static void pause(Duration time) throws IOException {
    try {
      Thread.sleep(time);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("interrupted while waiting for the node", e);
    }
  }
}
