package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;

/**
 * Generated documents that hold each vector in fields of Freshet's and in stock ones, so that both
 * see the same shards, segments and order. {@code v} is the twin of {@code dense}, and {@code flat}
 * that of {@code dense_flat}, in the root and in the nested {@code parts}.
 */
final class Twins {
  static final int DOCUMENTS = 480;
  static final List<String> WORDS = List.of("red", "old", "bike", "coat", "lamp");

  private static final int DIMS = 8;
  private static final List<float[]> CENTRES = new Vectors().units(12, DIMS);
  private static final ObjectMapper JSON = new ObjectMapper();

  private Twins() {}

  static float[] vector(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    float[] vector = CENTRES.get(random.nextInt(CENTRES.size())).clone();
    for (int i = 0; i < DIMS; i++) {
      vector[i] += (float) (0.1 * random.nextGaussian());
    }
    return vector;
  }

  /**
   * An index with two segments to a shard and some deletes. It has the aliases NAME-all, and
   * NAME-some with a filter.
   *
   * @param first the id of its first document
   */
  static TestIndex create(JsonClient client, String name, int shards, boolean routed, int first)
      throws IOException {
    // Without a second level the floats re-rank, so scores do not differ enough to change an order.
    String vectors =
        """
        'v': {'type': 'stream_vector', %1$s: {'residual_bits': 0}},
        'dense': {'type': 'dense_vector', %1$s: {'type': 'hnsw'}},
        'flat': {'type': 'stream_vector', %1$s: {'type': 'flat'}},
        'dense_flat': {'type': 'dense_vector', %1$s: {'type': 'flat'}}
        """
            .formatted("'dims': 8, 'similarity': 'l2_norm', 'index_options'");
    String fields =
        """
        %1$s, 'n': {'type': 'integer'}, 'group': {'type': 'keyword'}, 'text': {'type': 'text'},
        'tag': {'type': 'integer'}, 'tags': {'type': 'nested', 'properties': {'t': {'type': 'integer'}}},
        'parts': {'type': 'nested', 'properties': {%1$s, 'side': {'type': 'keyword'}, 'mark': {'type': 'integer'}}}
        """;
    TestIndex index =
        TestIndex.create(client, name, "'number_of_shards': " + shards, json(fields, vectors));
    index.awaitShards();
    if (routed) {
      List<float[]> sample = IntStream.range(-300 * shards, 0).mapToObj(Twins::vector).toList();
      client.put(
          index.path("_freshet/router"), Map.of("field", "v", "sample", Map.of("vectors", sample)));
    }
    for (int from = first; from < first + DOCUMENTS; from += DOCUMENTS / 2) {
      StringBuilder lines = new StringBuilder();
      for (int id = from; id < from + DOCUMENTS / 2; id++) {
        lines.append(json("{'create': {'_id': '%d'}}\n", id));
        lines.append(JSON.writeValueAsString(document(id))).append('\n');
      }
      assertThat(client.post(index.path("_bulk?refresh"), lines.toString()).findValues("error"))
          .isEmpty();
    }
    index.delete(first + 200, first + 210);
    client.put(index.path("_alias/" + name + "-all"), "{}");
    client.put(
        index.path("_alias/" + name + "-some"),
        json("{'filter': {'terms': {'group': ['g0', 'g1']}}}"));
    return index;
  }

  private static Map<String, Object> document(int id) {
    SplittableRandom random = new SplittableRandom(~id);
    Map<String, Object> document = id % 17 == 0 ? new HashMap<>() : vectors(4 * id);
    if (id % 11 != 0) {
      document.put("group", "g" + id % 4);
    }
    document.put("n", id);
    document.put("text", String.join(" ", random.ints(3, 0, 5).mapToObj(WORDS::get).toList()));
    document.put("tag", id % 3);
    document.put("tags", Map.of("t", id % 3));
    document.put(
        "parts", IntStream.range(0, random.nextInt(4)).mapToObj(side -> part(id, side)).toList());
    return document;
  }

  /** Only the first of a document's parts has a mark. */
  private static Map<String, Object> part(int id, int side) {
    Map<String, Object> part = vectors(4 * id + 1 + side);
    part.put("side", "s" + side);
    if (side == 0) {
      part.put("mark", 1);
    }
    return part;
  }

  private static Map<String, Object> vectors(int seed) {
    Map<String, Object> fields = new HashMap<>();
    for (String field : List.of("v", "dense", "flat", "dense_flat")) {
      fields.put(field, Vectors.base64(vector(seed)));
    }
    return fields;
  }
}
