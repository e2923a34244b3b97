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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Row;

/**
 * Sends documents in bulk requests, a few at a time, while the caller reads on. What the node is
 * too busy for is sent again, and what it refuses is rejected. No id is written twice: a document
 * is replaced where it is, even from before a rollover, or kept where it cannot be replaced.
 */
final class BulkSender implements Closeable {
  /** Each request under way is held several times over: as rows, as lines and as a body. */
  private static final long BYTES_A_REQUEST =
      Math.min(1 << 20, Runtime.getRuntime().maxMemory() / 64);

  private static final int DOCUMENTS_A_REQUEST = 1000;
  private static final Set<Integer> BUSY = Set.of(429, 502, 503, 504);
  private static final Duration FIRST_PAUSE = Duration.ofMillis(50);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

  /** How a data stream and an index with a router ask for {@code create}. */
  private static final Pattern WANTS_CREATE = Pattern.compile("op_type of create|Use \\[create]");

  /** Refusals with the status of a bad document that every document would get. */
  private static final Pattern OF_THE_INDEX =
      Pattern.compile(
          "^(index_closed|routing_missing|invalid_index_name)_exception|^\\w+: no write index");

  private final Index index;
  private final Homes homes;
  private final Rejects rejects;
  private final int concurrency;
  private final Duration patience;
  private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
  private final Deque<Future<?>> inFlight = new ArrayDeque<>();
  private final LongAdder created = new LongAdder();
  private final LongAdder replaced = new LongAdder();
  private final LongAdder kept = new LongAdder();
  private volatile boolean createsOnly;
  private List<Item> batch = new ArrayList<>();
  private long batchBytes;

  private record Item(Row row, String id, String routing, ByteBuffer source) {}

  /** Finds the documents that are in another index than the one that takes new ones. */
  @FunctionalInterface
  interface Homes {
    /** By id, the index of each that is. */
    Map<String, String> of(List<String> ids) throws IOException;
  }

  /**
   * A sender to one index, alias or data stream.
   *
   * @param concurrency the most requests under way at once
   * @param patience how long to wait for a node that takes nothing
   */
  BulkSender(Index index, Homes homes, Rejects rejects, int concurrency, Duration patience) {
    this.index = index;
    this.homes = homes;
    this.rejects = rejects;
    this.concurrency = concurrency;
    this.patience = patience;
  }

  /** Sends only {@code create}, without waiting for the node to ask for it. */
  void createOnly() {
    createsOnly = true;
  }

  /** Queues the document of a row. The routing may be null. */
  void add(Row row, String id, String routing, byte[] source) throws IOException {
    batch.add(new Item(row, id, routing, ByteBuffer.wrap(source)));
    batchBytes += source.length;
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

  long kept() {
    return kept.sum();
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
    Map<String, String> older = homes.of(items.stream().map(Item::id).toList());
    List<Item> left = items;
    Duration pause = FIRST_PAUSE;
    Duration waited = Duration.ZERO;
    while (true) {
      boolean creates = createsOnly;
      if (creates) {
        int before = left.size();
        left = left.stream().filter(item -> !older.containsKey(item.id())).toList();
        kept.add(before - left.size());
      }
      if (left.isEmpty()) {
        return;
      }
      JsonClient.Reply reply = send(left, creates, older);
      List<Item> again = BUSY.contains(reply.status()) ? left : settle(left, reply, creates, older);
      if (again.isEmpty() || creates != createsOnly) {
        left = again;
        continue;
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

  private JsonClient.Reply send(List<Item> items, boolean creates, Map<String, String> older)
      throws IOException {
    List<byte[]> lines = new ArrayList<>();
    for (Item item : items) {
      Map<String, String> target = new LinkedHashMap<>(Map.of("_id", item.id()));
      target.compute("routing", (_, _) -> item.routing());
      target.compute("_index", (_, _) -> older.get(item.id()));
      lines.add(Json.bytes(Map.of(creates ? "create" : "index", target)));
      lines.add(item.source().array());
    }
    ByteBuffer body = ByteBuffer.allocate(lines.stream().mapToInt(line -> line.length + 1).sum());
    lines.forEach(line -> body.put(line).put((byte) '\n'));
    String path = "/_bulk?filter_path=error,items.*.status,items.*.error,items.*.failure_store";
    return index.send("POST", path, body.array());
  }

  /** Counts and rejects, and returns the items that are to be sent again. */
  private List<Item> settle(
      List<Item> items, JsonClient.Reply reply, boolean creates, Map<String, String> older)
      throws IOException {
    String attempt = "write to [" + index.name() + "]";
    JsonNode results = reply.orThrow(attempt).path("items");
    if (results.size() != items.size()) {
      throw new IOException("cannot " + attempt + ": the reply does not list every document");
    }
    List<Item> again = new ArrayList<>();
    for (int i = 0; i < items.size(); i++) {
      Item item = items.get(i);
      JsonNode result = results.get(i).path(creates ? "create" : "index");
      int status = result.path("status").asInt();
      String reason = status < 400 ? "" : JsonClient.reason(result.path("error"));
      if (BUSY.contains(status)) {
        again.add(item);
      } else if (status == 400 && !creates && WANTS_CREATE.matcher(reason).find()) {
        createsOnly = true;
        again.add(item);
      } else if (creates ? status == 409 : status == 403 && older.containsKey(item.id())) {
        kept.increment();
      } else if (status == 400
          && !OF_THE_INDEX.matcher(result.at("/error/type").asText() + ": " + reason).find()) {
        rejects.add(item.row(), reason);
      } else if (result.path("failure_store").asText().equals("used")) {
        rejects.add(item.row(), "the data stream refused it, and has it in its failure store");
      } else {
        new JsonClient.Reply(status, result).orThrow(attempt);
        (status == 201 ? created : replaced).increment();
      }
    }
    return again;
  }
}
