package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** Writes and gets on an index with a router. */
public class RoutedWriteTests extends RestTestCase {
  @Test
  public void documentsGoWhereTheirVectorBelongsAndTheRestEvenly() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 2000);
    assertEven(index, 2000);
    for (int id = 0; id < 10; id++) {
      String plain = json("{'v': %s}", Arrays.toString(Topics.vector(id)));
      String copy = client.post(index.path("_doc"), plain).get("_id").asText();
      assertThat(routing(index, copy)).isNotEmpty().isEqualTo(routing(index, "" + id));
    }
    assertThat(
            client
                .post(index.path("_bulk?refresh"), json("{'index': {}}\n{'n': 1}\n").repeat(4000))
                .findValues("error"))
        .isEmpty();
    assertEven(index, 6010);
  }

  @Test
  public void anIdIsCreatedOnceWhereverItsVectorsWouldGo() throws Exception {
    TestIndex index = Topics.routed(client, "test", 4, 0);
    String twice =
        IntStream.range(0, 8)
            .mapToObj(i -> json("{'create': {'_id': 'x'}}\n") + Topics.document(i) + "\n")
            .collect(Collectors.joining());
    assertThat(statuses(client.post(index.path("_bulk"), twice)))
        .containsExactly(201, 409, 409, 409, 409, 409, 409, 409);
    assertThat(client.send("PUT", index.path("_create/x"), Topics.document(9)).status())
        .isEqualTo(409);

    List<Callable<JsonNode>> rivals = new ArrayList<>();
    for (int rival = 0; rival < 6; rival++) {
      StringBuilder lines = new StringBuilder();
      for (int id = 0; id < 100; id++) {
        lines
            .append(json("{'create': {'_id': '%d'}}\n", id))
            .append(Topics.document(id + rival))
            .append('\n');
      }
      rivals.add(() -> client.post(index.path("_bulk?refresh"), lines.toString()));
    }
    List<Integer> outcomes = new ArrayList<>();
    try (ExecutorService pool = Executors.newCachedThreadPool()) {
      for (Future<JsonNode> reply : pool.invokeAll(rivals)) {
        outcomes.addAll(statuses(reply.get()));
      }
    }
    assertThat(outcomes).containsOnly(201, 409).filteredOn(status -> status == 201).hasSize(100);
    assertHolds(index, 101);
  }

  @Test
  public void fiveHundredCreatesAndDeletesOfOneIdTakeAFewShardRequests() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 40);
    StringBuilder lines = new StringBuilder();
    List<Integer> expected = new ArrayList<>();
    for (int vector = 1; vector <= 250; vector++) {
      lines.append(json("{'delete': {'_id': '0'}}\n{'create': {'_id': '0'}}\n"));
      lines.append(Topics.document(vector % 40)).append('\n');
      expected.addAll(List.of(200, 201));
    }
    int before = shardRequests(index);
    assertThat(statuses(client.post(index.path("_bulk"), lines.toString()))).isEqualTo(expected);
    assertThat(shardRequests(index) - before).isBetween(1, 3);
    assertThat(routing(index, "0")).isEqualTo(routing(index, "10"));
    assertHolds(index, 40);
  }

  @Test
  public void aCreateThatWaitsForItsShardMeetsARivalThatCameLater() throws Exception {
    TestIndex index = Topics.routed(client, "test", 4, 40);
    int elsewhere = 1;
    while (routing(index, "" + elsewhere).equals(routing(index, "0"))) {
      elsewhere++;
    }
    client.put(index.path("_settings"), json("{'number_of_replicas': 1}"));
    try (ExecutorService pool = Executors.newCachedThreadPool()) {
      Future<JsonClient.Reply> first = Topics.stalledCreate(pool, index, "x", 0);
      client.put(index.path("_create/x"), Topics.document(elsewhere));
      client.put(index.path("_settings"), json("{'number_of_replicas': 0}"));
      assertThat(first.get().status()).isEqualTo(409);
    }
    assertHolds(index, 41);
  }

  @Test
  public void whatCouldMoveADocumentIsRefusedAndTheRestOfTheBulkGoesOn() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 40);
    assertRefused("PUT", index.path("_doc/1"), Topics.document(2), "two shards", "Use [create]");
    assertRefused(
        "POST", index.path("_update/1"), json("{'doc': {'n': 5}}"), "[update] could move it");
    assertRefused(
        "POST", index.path("_doc?routing=mine"), Topics.document(2), "[routing] value [mine]");
    String mixed =
        json(
            "{'index': {'_id': 'a'}}\n{}\n{'create': {'_id': 'b'}}\n{'v': [1]}\n{'create': {'_id': 'b', 'routing': 'freshet-99'}}\n%s\n{'index': {}}\n{}\n",
            Topics.document(3));
    assertThat(statuses(client.post(index.path("_bulk?refresh"), mixed)))
        .containsExactly(400, 400, 201, 201);
    assertThat(routing(index, "b")).isEqualTo(routing(index, "3"));
    assertHolds(index, 42);
  }

  @Test
  public void aVectorThatWouldComeByALaterCopyToIsRefused() throws IOException {
    TestIndex index = Topics.routed(client, "test", 2, 1);
    client.put(
        index.path("_mapping"),
        json("{'properties': {'text': {'type': 'keyword', 'copy_to': 'v'}}}"));
    assertRefused(
        "POST",
        index.path("_doc"),
        Topics.document(1).replace(json("'v'"), json("'text'")),
        "[copy_to]");
    client.post(index.path("_doc"), Topics.document(1));
    assertHolds(index, 2);
  }

  @Test
  public void aDocumentIsReplacedInPlaceAsUpdateByQueryDoesIt() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 40);
    JsonNode old = client.get(index.path("_doc/0"));
    String route =
        index.path(
            "_doc/0?routing=%s&if_primary_term=%s&if_seq_no=%s"
                .formatted(routing(index, "0"), old.get("_primary_term"), old.get("_seq_no")));
    int elsewhere = 1;
    while (routing(index, "" + elsewhere).equals(routing(index, "0"))) {
      elsewhere++;
    }
    assertRefused("PUT", route, Topics.document(elsewhere), "a vector of the same shard");
    assertThat(client.put(route, Topics.document(0)).get("result").asText()).isEqualTo("updated");
  }

  @Test
  public void getsAndDeletesFindTheShardThemselves() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 40);
    client.put(index.path("_alias/test-alias"), null);
    for (int id = 0; id < 8; id++) {
      assertThat(client.get("/test-alias/_source/" + id).get("n").asInt()).isEqualTo(id);
      assertThat(client.get(index.path("_explain/" + id + "?q=*")).get("matched").asBoolean())
          .isTrue();
      assertThat(client.get(index.path("_termvectors/" + id)).get("found").asBoolean()).isTrue();
      String like = json("{'query': {'subset_knn': {'field': 'v', 'like': {'id': '%d'}}}}", id);
      assertThat(Hit.all(index.search(like))).hasSize(10);
      assertThat(client.delete(index.path("_doc/" + id)).get("result").asText())
          .isEqualTo("deleted");
    }
    assertThat(client.send("GET", index.path("_doc/0"), null).status()).isEqualTo(404);
    assertThat(client.send("DELETE", index.path("_doc/0"), null).status()).isEqualTo(404);
    for (String route : List.of("_mget", "_mtermvectors")) {
      assertThat(
              client
                  .post(index.path(route), json("{'ids': ['7', '8', '9', '10']}"))
                  .findValuesAsText("found"))
          .containsExactly("false", "true", "true", "true");
    }
    String moved =
        json("{'delete': {'_id': '8'}}\n{'create': {'_id': '8'}}\n") + Topics.document(9) + "\n";
    assertThat(statuses(client.post(index.path("_bulk?refresh"), moved))).containsExactly(200, 201);
    assertThat(routing(index, "8")).isEqualTo(routing(index, "9"));
    assertHolds(index, 32);
  }

  @Test
  public void aWrongRoutingValueHidesNoDocument() throws IOException {
    TestIndex index = Topics.routed(client, "test", 4, 24);
    for (int id = 0; id < 24; id++) {
      String route = index.path("_doc/" + id + "?routing=" + (id < 12 ? "mine" : "freshet-0"));
      assertThat(client.get(route).get("found").asBoolean()).isTrue();
      assertThat(client.delete(route).get("result").asText()).isEqualTo("deleted");
      assertThat(client.send("DELETE", route, null).status()).isEqualTo(404);
    }
    assertHolds(index, 0);
  }

  @Test
  public void itemsWithOneIdKeepTheirOrderWhateverTheirRouting() throws IOException {
    TestIndex index = Topics.routed(client, "test", 8, 8);
    for (int round = 0; round < 100; round++) {
      int id = round % 8;
      String lines =
          json("{'delete': {'_id': '%d', 'routing': '%s'}}\n", id, routing(index, "" + id))
              + json("{'create': {'_id': '%d'}}\n", id)
              + Topics.document(round)
              + "\n";
      assertThat(statuses(client.post(index.path("_bulk"), lines))).containsExactly(200, 201);
    }
    assertHolds(index, 8);
  }

  @Test
  public void everyFormOfAVectorPlacesItsDocumentAlike() throws IOException {
    String fields =
        "'in': {'properties': {'v': {'type': 'stream_vector', 'element_type': 'bfloat16', 'similarity': 'l2_norm'}}}";
    TestIndex index = TestIndex.create(client, "test", "'number_of_shards': 4", fields);
    index.awaitShards();
    client.put(
        index.path("_freshet/router"),
        Map.of("field", "in.v", "sample", Topics.training(1200).get("sample")));
    for (int id = 0; id < 8; id++) {
      float[] vector = Topics.vector(id);
      ByteBuffer halves = ByteBuffer.allocate(vector.length * Short.BYTES);
      for (int i = 0; i < vector.length; i++) {
        int upper = Float.floatToIntBits(vector[i]) >> Short.SIZE;
        vector[i] = Float.intBitsToFloat(upper << Short.SIZE);
        halves.putShort((short) upper);
      }
      Set<String> routings = new HashSet<>();
      for (String source :
          List.of(
              json("{'in.v': %s}", Arrays.toString(vector)),
              json("{'in': [{}, {'v': '%s'}]}", Vectors.base64(vector)),
              json("{'in': {'v': '%s'}}", Base64.getEncoder().encodeToString(halves.array())))) {
        String made = client.post(index.path("_doc"), source).get("_id").asText();
        JsonNode stored = client.get(index.path("_doc/" + made + "?_source_exclude_vectors=false"));
        routings.add(stored.get("_routing").asText());
      }
      assertThat(routings).hasSize(1);
      client.post(index.path("_refresh"), null);
      Object range = Map.of("field", "in.v", "query_vector", vector, "similarity", 0.01);
      assertThat(
              client
                  .post(index.path("_count"), Map.of("query", Map.of("vector_range", range)))
                  .get("count")
                  .asInt())
          .isEqualTo(3);
    }
  }

  private static List<Integer> statuses(JsonNode bulk) {
    return bulk.findValues("status").stream().map(JsonNode::asInt).toList();
  }

  private static int shardRequests(TestIndex index) throws IOException {
    return client
        .get(index.path("_stats/bulk"))
        .at("/_all/primaries/bulk/total_operations")
        .asInt();
  }

  private static String routing(TestIndex index, String id) throws IOException {
    return client.get(index.path("_doc/" + id)).path("_routing").asText();
  }

  private static void assertHolds(TestIndex index, int documents) throws IOException {
    client.post(index.path("_refresh"), null);
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(documents);
  }

  private static void assertEven(TestIndex index, int documents) throws IOException {
    assertHolds(index, documents);
    assertThat(client.get(index.path("_freshet/router")).findValues("docs"))
        .hasSize(4)
        .allMatch(docs -> docs.asInt() <= 1.3 * documents / 4);
  }
}
