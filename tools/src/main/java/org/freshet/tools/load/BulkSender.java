package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Row;

/**
 * Sends documents in bulk requests, a few at a time, while the caller reads on. What the node is
 * too busy for is sent again, and what it refuses is rejected.
 */
final class BulkSender implements Closeable {
  /** Each request under way is held several times over: as rows, as lines and as a body. */
  private static final long BYTES_A_REQUEST =
      Math.min(1 << 20, Runtime.getRuntime().maxMemory() / 64);

  private static final int DOCUMENTS_A_REQUEST = 1000;
  private static final Set<Integer> BUSY = Set.of(429, 502, 503, 504);
  private static final Duration FIRST_PAUSE = Duration.ofMillis(50);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

  private final JsonClient client;
  private final String index;
  private final Rejects rejects;
  private final int concurrency;
  private final Duration patience;
  private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
  private final Deque<Future<?>> inFlight = new ArrayDeque<>();
  private final LongAdder created = new LongAdder();
  private final LongAdder replaced = new LongAdder();
  private List<Item> batch = new ArrayList<>();
  private long batchBytes;

  private record Item(Row row, ByteBuffer lines) {}

  /**
   * A sender to one index.
   *
   * @param concurrency the most requests under way at once
   * @param patience how long to wait for a node that takes nothing
   */
  BulkSender(JsonClient client, String index, Rejects rejects, int concurrency, Duration patience) {
    this.client = client;
    this.index = index;
    this.rejects = rejects;
    this.concurrency = concurrency;
    this.patience = patience;
  }

  /** Queues the document of a row. The routing may be null. */
  void add(Row row, String id, String routing, byte[] source) throws IOException {
    Map<String, String> target =
        routing == null ? Map.of("_id", id) : Map.of("_id", id, "routing", routing);
    byte[] action = Json.bytes(Map.of("index", target));
    ByteBuffer lines = ByteBuffer.allocate(action.length + source.length + 2);
    lines.put(action).put((byte) '\n').put(source).put((byte) '\n');
    batch.add(new Item(row, lines));
    batchBytes += lines.capacity();
    if (batchBytes >= BYTES_A_REQUEST || batch.size() >= DOCUMENTS_A_REQUEST) {
      dispatch();
    }
  }

  /** Sends what is left, and waits for all of it. */
  void finish() throws IOException {
    dispatch();
    awaitAllBut(0);
  }

  long created() {
    return created.sum();
  }

  long replaced() {
    return replaced.sum();
  }

  @Override
  public void close() {
    threads.shutdownNow();
    threads.close();
  }

  private void dispatch() throws IOException {
    if (!batch.isEmpty()) {
      awaitAllBut(concurrency - 1);
      List<Item> items = batch;
      inFlight.add(
          threads.submit(
              () -> {
                deliver(items);
                return null;
              }));
      batch = new ArrayList<>();
      batchBytes = 0;
    }
  }

  private void awaitAllBut(int requests) throws IOException {
    try {
      while (inFlight.size() > requests) {
        inFlight.remove().get();
      }
    } catch (ExecutionException e) {
      throw IOUtils.rethrowAlways(e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while loading");
    }
  }

  private void deliver(List<Item> items) throws IOException, InterruptedException {
    List<Item> left = items;
    Duration pause = FIRST_PAUSE;
    Duration waited = Duration.ZERO;
    while (true) {
      JsonClient.Reply reply = send(left);
      List<Item> again = BUSY.contains(reply.status()) ? left : settle(left, reply);
      if (again.isEmpty()) {
        return;
      }
      waited = again.size() < left.size() ? Duration.ZERO : waited;
      if (waited.compareTo(patience) >= 0) {
        throw new IOException(
            "the node has taken nothing for %d s: %s"
                .formatted(waited.toSeconds(), JsonClient.reason(reply.body())));
      }
      Thread.sleep(pause);
      waited = waited.plus(pause);
      pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE));
      left = again;
    }
  }

  private JsonClient.Reply send(List<Item> items) throws IOException {
    ByteBuffer body = ByteBuffer.allocate(items.stream().mapToInt(i -> i.lines().capacity()).sum());
    items.forEach(item -> body.put(item.lines().array()));
    String path =
        JsonClient.segment(index) + "/_bulk?filter_path=error,items.*.status,items.*.error";
    return client.send("POST", path, body.array());
  }

  /** Counts and rejects, and returns the items that are to be sent again. */
  private List<Item> settle(List<Item> items, JsonClient.Reply reply) throws IOException {
    String attempt = "write to [" + index + "]";
    JsonNode results = reply.orThrow(attempt).path("items");
    if (results.size() != items.size()) {
      throw new IOException("cannot " + attempt + ": the reply does not list every document");
    }
    List<Item> again = new ArrayList<>();
    for (int i = 0; i < items.size(); i++) {
      JsonNode result = results.get(i).path("index");
      int status = result.path("status").asInt();
      if (BUSY.contains(status)) {
        again.add(items.get(i));
      } else if (status == 400) {
        rejects.add(items.get(i).row(), JsonClient.reason(result.path("error")));
      } else {
        new JsonClient.Reply(status, result).orThrow(attempt);
        (status == 201 ? created : replaced).increment();
      }
    }
    return again;
  }
}
