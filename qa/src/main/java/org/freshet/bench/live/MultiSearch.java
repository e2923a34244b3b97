package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.freshet.bench.contender.RestIndex;
import org.freshet.tools.rest.JsonClient;

/** Sends prepared searches through {@code _msearch}, one request at a time. */
record MultiSearch(JsonClient client, String index) {
  private static final int SEARCHES_A_REQUEST = 100;

  /** The ids that each search finds. */
  int[][] hits(byte[][] searches) throws IOException {
    return replies(searches).stream().map(RestIndex::hitIds).toArray(int[][]::new);
  }

  List<JsonNode> replies(byte[][] searches) throws IOException {
    List<JsonNode> replies = new ArrayList<>();
    for (byte[] request : requests(searches)) {
      send(request).forEach(replies::add);
    }
    return replies;
  }

  /** Searches a second, over as many whole passes as it takes to fill the given time. */
  double throughput(byte[][] searches, Duration atLeast) throws IOException {
    List<byte[]> requests = requests(searches);
    long start = System.nanoTime();
    long done = 0;
    long elapsed;
    do {
      for (byte[] request : requests) {
        done += send(request).size();
      }
      elapsed = System.nanoTime() - start;
    } while (elapsed < atLeast.toNanos());
    return done * 1e9 / elapsed;
  }

  private JsonNode send(byte[] request) throws IOException {
    JsonNode replies = client.post("/" + index + "/_msearch", request).required("responses");
    for (JsonNode reply : replies) {
      if (reply.path("hits").path("hits").isEmpty()) {
        throw new IOException("a search of [" + index + "] found nothing: " + reply);
      }
    }
    return replies;
  }

  private static List<byte[]> requests(byte[][] searches) {
    List<byte[]> requests = new ArrayList<>();
    for (int from = 0; from < searches.length; from += SEARCHES_A_REQUEST) {
      ByteArrayOutputStream body = new ByteArrayOutputStream();
      for (int i = from; i < Math.min(searches.length, from + SEARCHES_A_REQUEST); i++) {
        body.writeBytes("{}\n".getBytes(StandardCharsets.UTF_8));
        body.writeBytes(searches[i]);
        body.write('\n');
      }
      requests.add(body.toByteArray());
    }
    return requests;
  }
}
