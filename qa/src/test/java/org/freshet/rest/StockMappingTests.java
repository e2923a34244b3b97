package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** A {@code dense_vector} mapping with only its type changed, beside the original. */
public class StockMappingTests extends RestTestCase {
  private static final int DIMS = 64;
  private static final int DOCS = 150;

  /** The parameters of a field, and the type of stage that it gets. */
  private static final String MAPPINGS =
      """
      'meta': {} | lvq_lists
      'index': true, 'element_type': 'float', 'similarity': 'cosine' | lvq_lists
      'dims': 64, 'similarity': 'l2_norm', 'index_options': {'type': 'int8_hnsw', 'm': 32, 'ef_construction': 50} | lvq_lists
      'index_options': {'type': 'bbq_hnsw', 'rescore_vector': {'oversample': 4}} | lvq_lists
      'index_options': {'type': 'bbq_disk', 'cluster_size': 128} | lvq_lists
      'similarity': 'max_inner_product', 'index_options': {'type': 'int4_flat'} | lvq_flat
      'index_options': {'type': 'hnsw', 'm': 8, 'flat_index_threshold': 0} | hnsw
      'element_type': 'bfloat16', 'similarity': 'l2_norm' | lvq_lists
      'element_type': 'bfloat16', 'index_options': {'type': 'flat'} | lvq_flat
      'element_type': 'byte', 'similarity': 'dot_product' | raw_lists
      'element_type': 'byte', 'index_options': {'type': 'flat'} | stock
      'element_type': 'bit' | raw_lists
      'element_type': 'bit', 'dims': 512, 'index_options': {'type': 'hnsw', 'm': 24} | raw_lists
      'index': false | stock
      """;

  private final Random random = new Random(1);

  @Test
  public void eachHasTheSameDimensionsValuesAndScores() throws IOException {
    List<String[]> rows = MAPPINGS.lines().map(row -> row.split(" \\| ")).toList();
    // The original of each is searched exactly.
    String exact = ", 'index_options': \\{'type': '[a-z0-9_]+'(, .*)?}$|^'index_options'.*";
    List<String> fields = new ArrayList<>();
    for (int i = 0; i < rows.size(); i++) {
      String plain = rows.get(i)[0].replaceAll(exact, "");
      String flat = plain.contains("false") ? "" : ", 'index_options': {'type': 'flat'}";
      fields.add(json("'s%d': {'type': 'stream_vector', %s}", i, rows.get(i)[0]));
      fields.add(
          json(
              "'d%d': {'type': 'dense_vector'%s%s}", i, plain.isEmpty() ? "" : ", " + plain, flat));
    }
    TestIndex index = TestIndex.create(client, "test", "", String.join(", ", fields));
    index.add(0, DOCS, _ -> document(rows));

    JsonNode mapping = client.get(index.path("_mapping")).at("/test/mappings/properties");
    JsonNode source = client.get(index.path("_doc/7?_source_exclude_vectors=false")).get("_source");
    JsonNode stages = client.get(index.path("_freshet/stages")).get("stages");
    for (int i = 0; i < rows.size(); i++) {
      String field = "s" + i;
      String row = rows.get(i)[0];
      assertThat(mapping.at("/" + field + "/type").asText()).isEqualTo("stream_vector");
      assertThat(mapping.at("/" + field + "/dims"))
          .as(row)
          .isEqualTo(mapping.at("/d" + i + "/dims"));
      assertThat(source.get(field)).as(row).hasSize(DIMS).isEqualTo(source.get("d" + i));
      String type = rows.get(i)[1];
      assertThat(stages.valueStream().filter(stage -> stage.get("field").asText().equals(field)))
          .as(row)
          .isNotEmpty()
          .allMatch(stage -> stage.get("type").asText().equals(type))
          .allMatch(stage -> stage.has("reason") == type.equals("stock"));
      if (!row.contains("false")) {
        float[] query = vector(row);
        List<Hit> expected = index.knn("d" + i, query, 5);
        assertThat(index.knn(field, query, 5))
            .as(row)
            .zipSatisfy(
                expected,
                (hit, twin) ->
                    assertThat(hit.score()).isCloseTo(twin.score(), within(2e-4 * twin.score())));
      }
    }
  }

  private Map<String, Object> document(List<String[]> rows) {
    Map<String, Object> document = new HashMap<>();
    for (int i = 0; i < rows.size(); i++) {
      float[] vector = vector(rows.get(i)[0]);
      Object value =
          takesBytes(rows.get(i)[0])
              ? IntStream.range(0, DIMS).map(d -> (int) vector[d]).toArray()
              : vector;
      document.put("s" + i, value);
      document.put("d" + i, value);
    }
    return document;
  }

  private static boolean takesBytes(String mapping) {
    return mapping.contains("byte") || mapping.contains("bit");
  }

  private float[] vector(String mapping) {
    float[] vector = new float[DIMS];
    for (int i = 0; i < DIMS; i++) {
      vector[i] = takesBytes(mapping) ? random.nextInt(-128, 128) : (float) random.nextGaussian();
    }
    return vector;
  }

  @Test
  public void whatTheOriginalRefusesIsRefusedInItsWords() throws IOException {
    String faults =
        """
        'element_type': 'half'
        'element_type': 'bit', 'dims': 12
        'element_type': 'bit', 'similarity': 'cosine'
        'element_type': 'byte', 'index_options': {'type': 'int8_hnsw'}
        'index': false, 'similarity': 'cosine'
        'index': false, 'index_options': {'type': 'int8_hnsw'}
        'dims': 3, 'index_options': {'type': 'int4_hnsw'}
        'dims': 32, 'index_options': {'type': 'bbq_hnsw'}
        'index_options': {'type': 'int8_flat', 'm': 16}
        'index_options': {'type': 'hnsw', 'on_disk_rescore': true}
        'index_options': {'type': 'int8_hnsw', 'rescore_vector': {'oversample': 11}}
        """;
    String index = "{'mappings': {'properties': {'v': {'type': '%s', %s}}}}";
    for (String fault : faults.lines().toList()) {
      JsonClient.Reply original = client.send("PUT", "/test", json(index, "dense_vector", fault));
      assertThat(original.status()).as(fault).isEqualTo(400);
      String words =
          original
              .body()
              .findValuesAsText("reason")
              .getLast()
              .replace("Failed to parse mapping: ", "");
      assertRefused("PUT", "/test", json(index, "stream_vector", fault), words);
    }
  }

  @Test
  public void aFieldWithoutDimensionsFindsNothingUntilAGoodVectorSetsThem() throws IOException {
    client.put(
        "/test",
        json(
            """
            {'mappings': {'properties': {'parts': {'type': 'nested', 'properties': {'v': {'type': 'stream_vector'}}}},
                          'dynamic_templates': [{'vectors': {'match': 'v', 'mapping': {'type': 'stream_vector'}}}]}}
            """));
    TestIndex index = new TestIndex(client, "test");
    String nested =
        json(
            "{'query': {'nested': {'path': 'parts', 'query': {'subset_knn': {'field': 'parts.v', 'query_vector': [1, 0]}}}}}");
    assertThat(Hit.all(index.search(nested))).isEmpty();
    assertThat(
            client
                .post(index.path("_freshet/join"), json("{'field': 'parts.v', 'k': 1}"))
                .get("pairs"))
        .isEmpty();
    assertRefused(
        "PUT",
        index.path("_doc/0"),
        json("{'parts': {'v': []}}"),
        "between 1 and 4096 but was [0]");

    index.add(
        1,
        2,
        _ -> json("{'v': '%s', 'parts': [{'v': [1, 0]}, {'v': [0, 1]}]}", Vectors.base64(1, 2, 3)));
    assertThat(Hit.ids(Hit.all(index.search(nested)))).containsExactly(1);
    index.assertServes("v", new float[] {1, 2, 3}, 1);
    assertRefused("PUT", index.path("_doc/2"), json("{'v': [1, 2]}"), "number of dimensions");
  }
}
