package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** What {@code adopt} and {@code revert} ask of a node: writes that go on, and room on its disk. */
public class ConversionTests extends RestTestCase {
  private static final Duration PAUSE = Duration.ofMillis(20);
  private static final int DIMS = 8;
  private static final String FIELD = json("'v': {'type': 'dense_vector', 'dims': %d}", DIMS);

  private final Vectors vectors = new Vectors();
  private final Converter converter = new Converter(client, "test");

  @Test
  public void everyWriteRunsOnceWhileAnIndexIsAdoptedAndReverted() throws Exception {
    TestIndex index = TestIndex.create(client, "test", "'number_of_shards': 2", FIELD);
    client.put(index.path("_alias/test-alias"), null);
    StrictWriter byName = new StrictWriter(client, "test", "a", DIMS);
    StrictWriter byAlias = new StrictWriter(client, "test-alias", "b", DIMS);
    StrictWriter creator = new StrictWriter(client, "test", "c", DIMS);
    byName.writeAllKinds();
    try (Repeater _ = new Repeater(PAUSE, byName::writeAllKinds);
        Repeater _ = new Repeater(PAUSE, byAlias::writeAllKinds);
        Repeater _ = new Repeater(PAUSE, creator::create)) {
      assertThat(converter.adopt()).contains("The shards restarted");
      assertThat(client.get(index.path("_freshet/stages")).findValuesAsText("type"))
          .isNotEmpty()
          .doesNotContain("stock");
      assertThat(converter.revert()).contains("The shards restarted");
    }
    client.post(index.path("_refresh"), null);
    assertThat(client.get(index.path("_count")).get("count").asInt())
        .isEqualTo(byName.documents() + byAlias.documents() + creator.documents());
  }

  @Test
  public void underARouterAWriteSucceedsOrMayBeSentAgain() throws Exception {
    TestIndex index = TestIndex.create(client, "test", "'number_of_shards': 2", FIELD);
    index.awaitShards();
    List<float[]> data = vectors.units(200, DIMS);
    client.put(
        index.path("_freshet/router"), Map.of("field", "v", "sample", Map.of("vectors", data)));
    AtomicInteger created = new AtomicInteger();
    Repeater.Step create =
        () -> {
          int id = created.get();
          JsonClient.Reply reply =
              client.send(
                  "PUT", index.path("_create/" + id), Map.of("v", data.get(id % data.size())));
          assertThat(reply.status()).as("%s", reply.body()).isIn(201, 429, 503);
          created.addAndGet(reply.status() == 201 ? 1 : 0);
        };
    try (Repeater _ = new Repeater(PAUSE, create)) {
      converter.adopt();
      converter.revert();
    }
    client.post(index.path("_refresh"), null);
    assertThat(client.get(index.path("_count")).get("count").asInt())
        .isPositive()
        .isEqualTo(created.get());
  }

  @Test
  public void aSwitchThatIsRefusedLetsWritesGoOnAndAShortNameSwitchesToo() throws Exception {
    TestIndex index = TestIndex.create(client, "test", "", FIELD);
    String reopen = index.path("_settings?reopen=true");
    assertRefused("PUT", reopen, json("{'index.freshet.enabled': true, 'index.nil': 1}"), "nil");
    FutureTask<JsonNode> write =
        new FutureTask<>(
            () -> index.bulk(0, 1, _ -> Map.of("v", vectors.units(1, DIMS).getFirst())));
    Thread.ofVirtual().start(write);
    assertThat(write.get(PROMPTLY.toSeconds(), TimeUnit.SECONDS).findValues("error")).isEmpty();

    client.put(reopen, json("{'freshet.enabled': true, 'freshet.dense_vector': true}"));
    index.awaitShards();
    assertThat(client.post(index.path("_freshet/reconfigure"), null).get("stages").asInt()).isOne();
  }

  @Test
  public void theEngineIsNotSwitchedUnderARunningSnapshot() throws Exception {
    TestIndex index = TestIndex.create(client, "test", "", FIELD);
    index.add(vectors.units(3000, DIMS), 1);
    client.put(
        "/_snapshot/test-slow",
        json(
            "{'type': 'fs', 'settings': {'location': 'slow', 'max_snapshot_bytes_per_sec': '8kb', 'chunk_size': '2kb'}}"));
    client.put("/_snapshot/test-slow/running", Map.of("indices", "test"));
    try {
      assertRefused(
          "PUT",
          index.path("_settings?reopen=true"),
          json("{'index.freshet.enabled': true}"),
          "would fail a running snapshot");
    } finally {
      client.delete("/_snapshot/test-slow/running");
      client.delete("/_snapshot/test-slow");
    }
  }

  @Test
  public void theDiskEstimateIsNotTooLowForBbqOrBfloat16() throws IOException {
    assertEstimates(384, 1200, "float", "'type': 'bbq_hnsw'");
    assertEstimates(384, 1200, "bfloat16", "'type': 'bbq_hnsw'");
  }

  @Test
  public void theDiskEstimateIsNotTooLowForAnyStockType() throws IOException {
    SlowSuite.only();
    for (String elements : List.of("float", "bfloat16")) {
      for (String type : List.of("hnsw", "int8_hnsw", "int4_hnsw", "bbq_hnsw")) {
        assertEstimates(384, 5000, elements, "'type': '" + type + "'");
      }
    }
    for (int size : List.of(1, 127, 128, 300, 1500)) {
      assertEstimates(2, size, "float", "'type': 'hnsw', 'm': 100");
      assertEstimates(65, size, "bfloat16", "'type': 'int8_hnsw'");
      assertEstimates(2048, size, "float", "'type': 'bbq_hnsw'");
    }
  }

  private void assertEstimates(int dims, int size, String elements, String options)
      throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "",
            json(
                "'v': {'type': 'dense_vector', 'dims': %d, 'element_type': '%s', 'index_options': {%s}}",
                dims, elements, options));
    index.add(vectors.units(size, dims), 1);
    for (String way : List.of("adopt", "revert")) {
      JsonNode estimate = client.get(index.path("_freshet/copies")).at("/copies/0/" + way);
      long before = bytes(index);
      String printed = way.equals("adopt") ? converter.adopt() : converter.revert();
      long after = bytes(index);
      assertThat(printed).contains("needs up to");
      String what = String.join(", ", way, dims + " x " + size, elements, options);
      assertThat(estimate.get("growth_in_bytes").asLong())
          .as(what)
          .isGreaterThanOrEqualTo(after - before);
      long largest = estimate.get("largest_segment_in_bytes").asLong();
      assertThat(largest).as(what).isGreaterThanOrEqualTo(after);
      if (dims == 384) {
        // A segment of bfloat16 is built from floats, which are then deleted.
        long floats =
            way.equals("adopt") && elements.equals("bfloat16")
                ? (long) Float.BYTES * dims * size
                : 0;
        assertThat(largest).as(what).isLessThan(after * 12 / 10 + floats);
      }
    }
    client.delete("/test");
  }

  private static long bytes(TestIndex index) throws IOException {
    client.post(index.path("_flush"), null);
    client.post(index.path("_refresh"), null);
    return client.get(index.path("_segments")).findValues("size_in_bytes").stream()
        .mapToLong(JsonNode::asLong)
        .sum();
  }

  @Test
  public void aRewriteCommitsAsItGoesSoThatOldSegmentsLeaveTheDisk() throws IOException {
    TestIndex index = TestIndex.create(client, "test", "'freshet.dense_vector': true", FIELD);
    index.add(vectors.units(40, DIMS), 4);
    client.put(index.path("_settings"), json("{'freshet.dense_vector': false}"));
    client.post(index.path("_flush"), null);
    long before = commits(index);
    assertThat(client.post(index.path("_freshet/reconfigure"), null).get("stages").asInt())
        .isEqualTo(4);
    assertThat(commits(index) - before).isGreaterThanOrEqualTo(4);
  }

  private static long commits(TestIndex index) throws IOException {
    return client
        .get(index.path("_stats?level=shards"))
        .findValue("commit")
        .get("generation")
        .asLong();
  }
}
