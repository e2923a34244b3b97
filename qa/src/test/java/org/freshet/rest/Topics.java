package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.quantize.Floats;
import org.freshet.tools.rest.JsonClient;

/** Generated documents in clusters, for indices with a router. A document's id is its number. */
final class Topics {
  static final int DIMS = 24;
  static final int COUNT = 40;
  static final String FIELDS =
      "'v': {'type': 'stream_vector', 'dims': 24, 'similarity': 'l2_norm'}, 'n': {'type': 'integer'}, 'topic': {'type': 'integer'}";

  private static final List<float[]> CENTRES = new Vectors().units(COUNT, DIMS);

  private Topics() {}

  static float[] vector(int id) {
    SplittableRandom random = new SplittableRandom(id);
    float[] vector = CENTRES.get(id % COUNT).clone();
    for (int i = 0; i < DIMS; i++) {
      vector[i] += (float) (0.12 * random.nextGaussian());
    }
    return vector;
  }

  static double distance(float[] query, int id) {
    return Math.sqrt(Floats.squareDistance(query, vector(id)));
  }

  static String document(int id) {
    return json("{'v': '%s', 'n': %d, 'topic': %d}", Vectors.base64(vector(id)), id, id % COUNT);
  }

  /** The lines of a bulk request that creates the documents with ids in [from, to). */
  static String creations(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(id -> json("{'create': {'_id': '%d'}}\n", id) + document(id) + "\n")
        .collect(Collectors.joining());
  }

  /** The body that trains a router on other vectors than those of any test's documents. */
  static Map<String, Object> training(int size) {
    List<float[]> sample =
        IntStream.range(1_000_000, 1_000_000 + size).mapToObj(Topics::vector).toList();
    return Map.of("field", "v", "sample", Map.of("vectors", sample));
  }

  /** A new index with a router, and the first documents. */
  static TestIndex routed(JsonClient client, String name, int shards, int documents)
      throws IOException {
    TestIndex index = TestIndex.create(client, name, "'number_of_shards': " + shards, FIELDS);
    index.awaitShards();
    client.put(index.path("_freshet/router"), training(300 * shards));
    if (documents > 0) {
      create(index, 0, documents);
    }
    return index;
  }

  static void create(TestIndex index, int from, int to) throws IOException {
    assertThat(
            index
                .client()
                .post(index.path("_bulk?refresh"), creations(from, to))
                .findValues("error"))
        .isEmpty();
  }

  /** Begins a create that waits for as long as the index has a replica that finds no node. */
  static Future<JsonClient.Reply> stalledCreate(
      ExecutorService pool, TestIndex index, String id, int vector) throws Exception {
    JsonClient client = index.client();
    String route = index.path("_create/" + id + "?wait_for_active_shards=all&refresh");
    Future<JsonClient.Reply> reply = pool.submit(() -> client.send("PUT", route, document(vector)));
    RestTestCase.await(
        "the create has begun",
        () ->
            !client.get("/_tasks?actions=indices:data/write/bulk%5Bs%5D*").get("nodes").isEmpty());
    return reply;
  }

  /** A query with a vector, and with more members that each start with a comma. */
  static String query(String type, float[] vector, String more) {
    return json(
        "{'%s': {'field': 'v', 'query_vector': '%s'%s}}", type, Vectors.base64(vector), more);
  }

  /** How many shards ran a search. */
  static int asked(JsonNode reply) {
    return reply.at("/_shards/total").asInt() - reply.at("/_shards/skipped").asInt();
  }
}
