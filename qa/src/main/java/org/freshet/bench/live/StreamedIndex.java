package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/** An index on a node that takes vectors as a stream does, and is never force-merged. */
record StreamedIndex(JsonClient client, String name, Map<String, Object> vectorMapping) {
  /** What a load cost, and what it left. */
  record Load(double cpuSeconds, double seconds, int segments) {}

  static final int DOCS_A_REFRESH = 10_000;

  private static final String TIMESTAMP = "@timestamp";
  private static final long FIRST_MILLIS = Instant.parse("2025-01-01T00:00:00Z").toEpochMilli();
  private static final Duration POLL = Duration.ofMillis(500);

  /** The requests between one refresh and the next. Documents are a millisecond apart. */
  static List<List<Bulk>> batches(Dataset data) throws IOException {
    List<List<Bulk>> batches = new ArrayList<>();
    for (int from = 0; from < data.size(); from += DOCS_A_REFRESH) {
      batches.add(
          Bulk.of(
              from,
              Math.min(data.size(), from + DOCS_A_REFRESH),
              id ->
                  Map.of(
                      LuceneLoad.ID,
                      id,
                      TIMESTAMP,
                      FIRST_MILLIS + id,
                      LuceneLoad.VECTOR,
                      Bulk.base64(data.base()[id]))));
    }
    return batches;
  }

  /**
   * Makes the index anew and loads it, until its merges have ended. Nothing else may be running.
   */
  Load load(Dataset data, List<List<Bulk>> batches, Runnable afterBatch) throws IOException {
    recreate(data);
    double cpuBefore = new NodeMeter(client).seconds();
    long start = System.nanoTime();
    for (List<Bulk> batch : batches) {
      for (Bulk request : batch) {
        request.send(client, name);
      }
      client.post("/" + name + "/_refresh", null);
      afterBatch.run();
    }
    client.post("/" + name + "/_flush", null);
    awaitMerges();
    client.post("/" + name + "/_refresh", null);
    double seconds = (System.nanoTime() - start) / 1e9;
    double cpuSeconds = new NodeMeter(client).seconds() - cpuBefore;
    int sent = batches.stream().flatMap(List::stream).mapToInt(Bulk::size).sum();
    int held = client.get("/" + name + "/_count").path("count").asInt();
    if (held != sent) {
      throw new IOException("[" + name + "] should have " + sent + " documents but has " + held);
    }
    JsonNode segments = client.get("/" + name + "/_segments");
    return new Load(cpuSeconds, seconds, segments.findValue("num_search_segments").asInt());
  }

  private void recreate(Dataset data) throws IOException {
    Map<String, Object> vector = new HashMap<>(vectorMapping);
    vector.put("dims", data.dims());
    vector.put("similarity", data.similarity().toString());
    Map<String, Object> fields =
        Map.of(
            LuceneLoad.VECTOR,
            vector,
            LuceneLoad.ID,
            Map.of("type", "integer"),
            TIMESTAMP,
            Map.of("type", "date"));
    Map<String, Object> settings =
        Map.of("number_of_shards", 1, "number_of_replicas", 0, "refresh_interval", "-1");
    client.delete("/" + name + "?ignore_unavailable=true");
    client.put("/" + name, Map.of("settings", settings, "mappings", Map.of("properties", fields)));
  }

  /** One merge can set off another, so the node must be found idle twice running. */
  private void awaitMerges() throws IOException {
    int idle = merging() ? 0 : 1;
    while (idle < 2) {
      NodeMeter.pause(POLL);
      idle = merging() ? 0 : idle + 1;
    }
  }

  private boolean merging() throws IOException {
    JsonNode node = new NodeMeter(client).statistics("indices,thread_pool");
    return node.requiredAt("/indices/merges/current").asInt() > 0
        || node.requiredAt("/thread_pool/merge/active").asInt() > 0
        || node.requiredAt("/thread_pool/merge/queue").asInt() > 0;
  }
}
