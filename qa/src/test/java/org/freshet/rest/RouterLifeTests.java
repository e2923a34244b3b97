package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** How an index gets its router, and keeps it. */
public class RouterLifeTests extends RestTestCase {
  @Test
  public void aRouterIsTrainedOnAnotherIndex() throws IOException {
    Topics.create(
        TestIndex.create(client, "test-old", "'number_of_shards': 2", Topics.FIELDS), 0, 2400);
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 4",
            Topics.FIELDS.replace("stream_vector', 'dims': 24", "dense_vector'"));
    assertThat(client.send("GET", index.path("_freshet/router"), null).status()).isEqualTo(404);
    client.put(
        index.path("_freshet/router"),
        json(
            "{'field': 'v', 'sample': {'index': 'test-old', 'filter': {'range': {'n': {'lt': 2000}}}}}"));
    JsonNode router = client.get(index.path("_freshet/router"));
    assertThat(router.get("sample_size").asInt()).isEqualTo(2000);
    assertThat(router.get("dims").asInt()).isEqualTo(Topics.DIMS);
    assertThat(router.findValues("share"))
        .hasSize(4)
        .allMatch(share -> Math.abs(share.asDouble() - 0.25) < 0.04);
    String arrays =
        IntStream.range(0, 400)
            .mapToObj(
                id ->
                    json(
                        "{'create': {'_id': '%d'}}\n{'v': %s}\n",
                        id, Arrays.toString(Topics.vector(id))))
            .collect(Collectors.joining());
    assertThat(client.post(index.path("_bulk?refresh"), arrays).findValues("error")).isEmpty();
    assertRouted(index, 4);
  }

  @Test
  public void theClusterStateShowsARouterWithoutItsLeaves() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 400);
    for (String route : List.of("/_cluster/state", "/_cluster/state/metadata/test")) {
      assertThat(client.get(route).findValue("freshet_router").fieldNames())
          .toIterable()
          .containsExactlyInAnyOrder("format", "field", "similarity", "routings");
    }
    assertRouted(index, 4);
  }

  @Test
  public void whatCannotHaveARouterIsToldWhy() throws IOException {
    String fields =
        Topics.FIELDS
            + ", 'parts': {'type': 'nested', 'properties': {'v': {'type': 'stream_vector', 'dims': 2}}}"
            + ", 'text': {'type': 'keyword', 'copy_to': 'copy'}, 'copy': {'type': 'stream_vector', 'dims': 2}";
    String route =
        TestIndex.create(client, "test", "'number_of_shards': 2", fields).path("_freshet/router");
    for (List<String> bad :
        List.of(
            List.of("{'field': 'v'}", "[sample] is required"),
            List.of("{'field': 'v', 'sample': 3}", "[sample] must be an object"),
            List.of("{'field': 'v', 'sample': {}}", "either [vectors] alone"),
            List.of(
                "{'field': 'v', 'sample': {'vectors': [[1]], 'index': 'test'}}",
                "either [vectors] alone"),
            List.of(
                "{'field': 'v', 'sample': {'index': 'test', 'sise': 1}}",
                "unknown parameter [sample.sise]"),
            List.of("{'field': 'v', 'sample': {'index': 'test'}}", "but has [0]"),
            List.of("{'field': 'v', 'sample': {'vectors': [[1], [2]]}}", "has [1] dimensions"),
            List.of("{'field': 'v', 'sample': {'vectors': [['a']]}}", "[sample.vectors[0][0]]"),
            List.of("{'field': 'n', 'sample': {'index': 'test'}}", "is of type [integer]"),
            List.of("{'field': 'w', 'sample': {'index': 'test'}}", "is not mapped"),
            List.of("{'field': 'copy', 'sample': {'index': 'test'}}", "[copy_to]"),
            List.of("{'field': 'parts.v', 'sample': {'index': 'test'}}", "nested object"))) {
      assertRefused("PUT", route, json(bad.getFirst()), bad.getLast());
    }
    client.put(route, Topics.training(2));
    assertRefused("PUT", route, Topics.training(9), "keeps it for life");

    TestIndex written = TestIndex.create(client, "test-written", "", Topics.FIELDS);
    client.post(written.path("_doc"), "{}");
    assertRefused(
        "PUT", written.path("_freshet/router"), Topics.training(9), "needs an empty index");
  }

  @Test
  public void aWriteThatIsUnderWayRefusesTheRouterAndIsFound() throws Exception {
    TestIndex index = TestIndex.create(client, "test", "'number_of_shards': 4", Topics.FIELDS);
    index.awaitShards();
    client.put(index.path("_settings"), json("{'number_of_replicas': 1}"));
    try (ExecutorService pool = Executors.newCachedThreadPool()) {
      Future<JsonClient.Reply> early = Topics.stalledCreate(pool, index, "7", 7);
      assertRefused(
          "PUT", index.path("_freshet/router"), Topics.training(1200), "needs an empty index");
      client.put(index.path("_settings"), json("{'number_of_replicas': 0}"));
      assertThat(early.get().status()).isEqualTo(201);
    }
    assertThat(client.send("GET", index.path("_freshet/router"), null).status()).isEqualTo(404);
    assertThat(client.put(index.path("_doc/7"), Topics.document(8)).get("result").asText())
        .isEqualTo("updated");
  }

  @Test
  public void aWriteThatComesAsTheRouterIsStoredIsPlacedByItOrRefusesIt() throws Exception {
    for (int round = 0; round < 3; round++) {
      TestIndex index =
          TestIndex.create(client, "test-" + round, "'number_of_shards': 4", Topics.FIELDS);
      index.awaitShards();
      JsonClient.Reply stored;
      try (ExecutorService pool = Executors.newCachedThreadPool()) {
        Future<JsonClient.Reply> put =
            pool.submit(
                () -> client.send("PUT", index.path("_freshet/router"), Topics.training(40)));
        // The earlier rounds write sooner.
        String state = "/_cluster/state/metadata/" + index.name();
        while (round > 0
            && !put.isDone()
            && client.get(state).findValue("freshet_router") == null) {
          Thread.onSpinWait();
        }
        Thread.sleep(round == 2 ? 20 : 0);
        Topics.create(index, 0, 40);
        stored = put.get();
      }
      assertThat(stored.status()).isIn(200, 400);
      assertThat(index.search(json("{'size': 40}")).findValues("_routing"))
          .hasSize(stored.status() == 200 ? 40 : 0);
    }
  }

  /** A follower gets its leader's settings and mapping, and each document on the same shard. */
  @Test
  public void anIndexWithTheSettingsAndShardsOfARoutedOneFindsAndKeepsEachId() throws IOException {
    TestIndex leader = Topics.routed(client, "test", 4, 40);
    String mark = "index.freshet.router.placed_by";
    JsonNode field = client.get(leader.path("_settings?flat_settings")).findValue(mark);
    assertThat(field.asText()).isEqualTo("v");
    TestIndex follower =
        TestIndex.create(client, "test-follower", "'number_of_shards': 4", Topics.FIELDS);
    for (JsonNode hit : leader.search(json("{'size': 40}")).at("/hits/hits")) {
      int id = hit.get("_id").asInt();
      client.put(
          follower.path("_doc/" + id + "?routing=" + hit.get("_routing").asText()),
          Topics.document(id));
    }
    client.put(follower.path("_settings"), Map.of(mark, field));

    Topics.create(follower, 40, 50);
    for (int id = 0; id < 50; id += 3) {
      assertThat(client.get(follower.path("_source/" + id)).get("n").asInt()).isEqualTo(id);
      assertThat(client.send("PUT", follower.path("_create/" + id), Topics.document(1)).status())
          .isEqualTo(409);
      String nearest =
          json("{'size': 1, 'query': %s}", Topics.query("subset_knn", Topics.vector(id), ""));
      assertThat(Hit.ids(Hit.all(follower.search(nearest)))).containsExactly(id);
      assertThat(client.delete(follower.path("_doc/" + id)).get("result").asText())
          .isEqualTo("deleted");
    }
    assertRefused("PUT", follower.path("_doc/1"), Topics.document(1), "Use [create]");
    assertThat(client.send("GET", follower.path("_freshet/router"), null).body().toString())
        .contains("placed by that of another index");
  }

  @Test
  public void aRouterWithoutItsMarkGetsItFromTheMaster() throws Exception {
    TestIndex index = Topics.routed(client, "test", 2, 0);
    client.put(index.path("_settings"), json("{'index.freshet.router.placed_by': null}"));
    await("it is marked", () -> client.get(index.path("_settings")).findValue("placed_by") != null);
  }

  @Test
  public void itOutlivesSnapshotsClonesAndShrinksAndForbidsSplits() throws Exception {
    TestIndex index = Topics.routed(client, "test", 8, 1000);
    client.put("/_snapshot/routed", json("{'type': 'fs', 'settings': {'location': 'routed'}}"));
    client.put(
        "/_snapshot/routed/one?wait_for_completion",
        json("{'indices': 'test', 'include_global_state': false}"));
    client.post(
        "/_snapshot/routed/one/_restore?wait_for_completion",
        json("{'rename_pattern': '.+', 'rename_replacement': 'test-restored'}"));
    client.delete("/_snapshot/routed/one");
    client.delete("/_snapshot/routed");
    client.put(index.path("_block/write"), null);
    assertRefused(
        "POST",
        index.path("_split/test-split"),
        json("{'settings': {'index.number_of_shards': 16}}"),
        "has a router",
        "reindex");
    String resized =
        "{'settings': {'index.number_of_shards': %d, 'index.number_of_replicas': 0, 'index.blocks.write': null}}";
    client.post(index.path("_clone/test-clone"), json(resized, 8));
    client.post(index.path("_shrink/test-shrunk"), json(resized, 4));
    client.get("/_cluster/health/test*?wait_for_status=green");
    client.delete("/test");
    for (Map.Entry<String, Integer> heir :
        Map.of("test-restored", 8, "test-clone", 8, "test-shrunk", 4).entrySet()) {
      TestIndex copy = new TestIndex(client, heir.getKey());
      client.post(copy.path("_close"), null);
      client.post(copy.path("_open?wait_for_active_shards=1"), null);
      Topics.create(copy, 1000, 1100);
      assertRouted(copy, heir.getValue());
    }
  }

  @Test
  public void eachIndexOfARolloverTrainsOnTheOneBefore() throws IOException {
    client.put(
        "/_index_template/test",
        json(
            "{'index_patterns': 'test-0*', 'template': {'settings': {'number_of_shards': 4, 'number_of_replicas': 0, 'index.freshet.router.field': 'v'}, 'mappings': {'properties': {%s}}}}",
            Topics.FIELDS));
    client.put("/test-000001", json("{'aliases': {'test': {'is_write_index': true}}}"));
    TestIndex stream = new TestIndex(client, "test");
    Topics.create(stream, 2000, 4000);
    assertThat(client.send("GET", stream.path("_freshet/router"), null).body().toString())
        .contains("no index has rolled over");

    client.post(stream.path("_rollover"), null);
    Topics.create(stream, 0, 400);
    assertThat(client.get(stream.path("_freshet/router")).get("sample_size").asInt())
        .isEqualTo(2000);
    assertRouted(new TestIndex(client, "test-000002"), 4);

    // Too few to train on, so the router is passed on.
    client.post(stream.path("_rollover"), null);
    Topics.create(stream, 0, 400);
    assertThat(client.get(stream.path("_freshet/router")).get("sample_size").asInt())
        .isEqualTo(2000);
    assertRouted(new TestIndex(client, "test-000003"), 4);
  }

  @Test
  public void anIndexThatBeginsWithDocumentsGetsNoRouterOfItsOwn() throws IOException {
    TestIndex first = TestIndex.create(client, "test-1", "'number_of_shards': 4", Topics.FIELDS);
    Topics.create(first, 0, 1200);
    client.put(first.path("_alias/test"), json("{'is_write_index': true}"));
    client.post("/test/_rollover/test-2", json("{'settings': {'number_of_replicas': 0}}"));
    client.put(first.path("_block/write"), null);
    client.post(
        first.path("_clone/test-clone"),
        json(
            "{'aliases': {'test': {}}, 'settings': {'index.freshet.router.field': 'v', 'index.number_of_replicas': 0, 'index.blocks.write': null}}"));
    client.get("/_cluster/health/test-clone?wait_for_status=green");
    TestIndex clone = new TestIndex(client, "test-clone");
    // A write waits for the decision.
    Topics.create(clone, 1200, 1201);
    assertThat(client.send("GET", clone.path("_freshet/router"), null).body().toString())
        .contains("began with documents");
  }

  /** The index holds the first documents, and finds them by id and by vector on few shards. */
  static void assertRouted(TestIndex index, int shards) throws IOException {
    int asked = 0;
    for (int id = 0; id < 10; id++) {
      assertThat(index.client().get(index.path("_doc/" + id)).get("_routing").asText())
          .startsWith("freshet-");
      assertThat(
              index
                  .client()
                  .send("PUT", index.path("_create/" + id), Topics.document(id + 1))
                  .status())
          .isEqualTo(409);
      JsonNode reply =
          index.search(
              json("{'size': 1, 'query': %s}", Topics.query("subset_knn", Topics.vector(id), "")));
      assertThat(Hit.ids(Hit.all(reply))).containsExactly(id);
      asked += Topics.asked(reply);
    }
    assertThat(asked).isLessThanOrEqualTo(10 * shards / 2);
  }
}
