package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.io.Progress;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * Has the cluster bring every copy of some fields into the format that the settings ask for.
 *
 * @param toStock only says which way progress goes
 */
record Rewriter(Index index, List<String> fields, boolean toStock) {
  /** A copy that recovers during a round may take old files, so a last round must find none. */
  private static final int MAX_ROUNDS = 10;

  /** The end of a round is noticed late by at most its length over this. */
  private static final int PROMPTNESS = 20;

  private static final long SHORTEST_PAUSE_MILLIS = 20;
  private static final long LONGEST_PAUSE_MILLIS = 2000;

  void run() throws IOException {
    try (ProgressBar bar = Progress.bar("Converting vectors", 0)) {
      for (String field : fields) {
        int round = 0;
        while (rewrite(field, bar) > 0) {
          if (++round == MAX_ROUNDS) {
            throw new IOException(
                "segments of [%s] in the old format keep turning up; is its setting being changed?"
                    .formatted(index.name()));
          }
        }
      }
      show(bar);
    }
  }

  /** Returns how many stages it has rewritten. */
  private int rewrite(String field, ProgressBar bar) throws IOException {
    Copies.await(index, 0);
    String task =
        index
            .call(
                "convert",
                "POST",
                "/_freshet/reconfigure?wait_for_completion=false",
                Map.of("field", field))
            .path("task")
            .asText();
    for (long waited = 0; ; ) {
      long pause = Math.clamp(waited / PROMPTNESS, SHORTEST_PAUSE_MILLIS, LONGEST_PAUSE_MILLIS);
      sleep(Duration.ofMillis(pause));
      waited += pause;
      JsonNode state =
          index.client().send("GET", "/_tasks/" + task, null).orThrow("follow the task " + task);
      if (state.has("error") || state.at("/response/_shards/failed").asInt() > 0) {
        throw new IOException(
            "converting [%s] has stopped, and has lost nothing: %s. Run this again to go on"
                .formatted(index.name(), JsonClient.reason(state)));
      } else if (state.path("completed").asBoolean()) {
        return state.at("/response/stages").asInt();
      }
      show(bar);
    }
  }

  private void show(ProgressBar bar) throws IOException {
    long all = 0;
    long done = 0;
    for (JsonNode stage :
        index.call("list the stages of", "GET", "/_freshet/stages", null).path("stages")) {
      if (fields.contains(stage.path("field").asText())) {
        long vectors = stage.path("vectors").asLong();
        all += vectors;
        done += stage.path("type").asText().equals("stock") == toStock ? vectors : 0;
      }
    }
    bar.maxHint(all).stepTo(done);
  }

  static void sleep(Duration pause) throws InterruptedIOException {
    try {
      Thread.sleep(pause);
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted; the cluster goes on converting");
    }
  }
}
