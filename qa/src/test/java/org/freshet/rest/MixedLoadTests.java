package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** Minutes of mixed traffic on a small node. Slow. */
public class MixedLoadTests {
  private static final int CLIENTS = 32;
  private static final Duration LENGTH =
      Duration.ofSeconds(Integer.getInteger("tests.seconds", 600));
  private static final int SPELLS = 5;
  private static final int IDS = 20_000;

  /** A weight, a route and a body, in which 1 is a vector, 2 an id and 3 a greater one. */
  private static final List<String[]> REQUESTS =
      """
      60 _search {'knn': {'field': 'v', 'query_vector': '%1$s', 'k': 10}}
      60 _search {'query': {'subset_knn': {'field': 'v', 'query_vector': '%1$s', 'filter': {'range': {'n': {'gte': %2$d}}}}}}
      30 _search {'query': {'subset_knn': {'field': 'coded', 'query_vector': '%1$s', 'time_range': {'gte': 1%2$012d}}}}
      30 _search {'query': {'vector_range': {'field': 'v', 'query_vector': '%1$s', 'similarity': 4.5}}}
      20 _search {'query': {'vector_range': {'field': 'terms', 'query_vector': ['all', 'own%2$d'], 'similarity': 0.8}}}
      2 _freshet/join {'field': 'v', 'k': 2, 'filter': {'range': {'n': {'gte': %2$d, 'lt': %3$d}}}}
      2 _freshet/group {'field': 'v', 'similarity': 4, 'filter': {'range': {'n': {'gte': %2$d, 'lt': %3$d}}}}
      """
          .lines()
          .map(line -> line.split(" ", 3))
          .flatMap(parts -> Collections.nCopies(Integer.parseInt(parts[0]), parts).stream())
          .toList();

  private record Footprint(long heapBytes, int fileHandles) {}

  private final LongAdder served = new LongAdder();

  @Test
  public void thirtyTwoClientsGetNoErrorAndTheNodeDoesNotGrow() throws Exception {
    SlowSuite.only();
    try (LocalNode node =
            LocalNode.builder()
                .heap("512m")
                .jvmOption("-XX:G1PeriodicGCInterval=3000")
                .jvmOption("-XX:-G1PeriodicGCInvokesConcurrent")
                .start();
        JsonClient client = new JsonClient(node.uri())) {
      TestIndex index = TestIndex.create(client, "busy", "'number_of_shards': 2", Ledger.FIELDS);
      index.add(0, IDS, Ledger::document);
      client.put(index.path("_settings"), Map.of("refresh_interval", "1s"));
      List<Footprint> footprints = new ArrayList<>();
      for (int spell = 0; spell < SPELLS; spell++) {
        runClients(node, index, spell);
        footprints.add(atRest(index));
      }
      System.out.println(served + " requests served; after each spell: " + footprints);
      Footprint first = footprints.getFirst();
      assertThat(footprints.getLast().heapBytes).isLessThan(first.heapBytes + (24 << 20));
      assertThat(footprints.getLast().fileHandles).isLessThan(first.fileHandles + 10);
      assertThat(client.get(index.path("_stats/search")).findValue("open_contexts").asInt())
          .isZero();
    }
  }

  private void runClients(LocalNode node, TestIndex index, int spell) throws Exception {
    long end = System.nanoTime() + LENGTH.dividedBy(SPELLS).toNanos();
    try (ExecutorService threads = Executors.newFixedThreadPool(CLIENTS)) {
      List<Future<?>> clients = new ArrayList<>();
      for (int i = 0; i < CLIENTS; i++) {
        Random random = new Random(spell * CLIENTS + i);
        clients.add(
            threads.submit(
                () -> {
                  try (JsonClient own = new JsonClient(node.uri())) {
                    while (System.nanoTime() - end < 0) {
                      check(request(own, index, random));
                    }
                  }
                  return null;
                }));
      }
      for (Future<?> client : clients) {
        client.get();
      }
    }
  }

  private static JsonClient.Reply request(JsonClient client, TestIndex index, Random random)
      throws IOException {
    int id = random.nextInt(IDS);
    int kind = random.nextInt(100);
    if (kind < 20) {
      return client.send("PUT", index.path("_doc/" + id), Ledger.document(id));
    } else if (kind < 25) {
      return client.send("POST", index.path("_bulk"), json("{'delete': {'_id': '%d'}}\n", id));
    } else if (kind < 26) {
      return client.send("GET", index.path("_freshet/stages"), null);
    }
    String[] request = REQUESTS.get(random.nextInt(REQUESTS.size()));
    return client.send(
        "POST",
        index.path(request[1]),
        json(request[2], Vectors.base64(Ledger.vector(-id)), id, id + 200));
  }

  private void check(JsonClient.Reply reply) {
    if (reply.status() != 429) {
      assertThat(reply.status()).as("%s", reply.body()).isIn(200, 201);
      assertThat(reply.body().findValues("failures")).isEmpty();
      assertThat(reply.body().findValues("error")).isEmpty();
      served.increment();
    }
  }

  /** After a merge, and the full collection that the idle node makes. */
  private static Footprint atRest(TestIndex index) throws Exception {
    index.merge();
    index.client().post(index.path("_flush"), null);
    Thread.sleep(Duration.ofSeconds(8));
    JsonNode stats = index.client().get("/_nodes/stats/jvm,process");
    return new Footprint(
        stats.findValue("pools").at("/old/used_in_bytes").asLong(),
        stats.findValue("open_file_descriptors").asInt());
  }
}
