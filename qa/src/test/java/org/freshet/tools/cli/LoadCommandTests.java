package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.freshet.tools.io.Vecs;
import org.freshet.tools.rest.Bulk;
import org.junit.Test;

/** Ready-made vectors, from files and from other indices, into a real node. */
public class LoadCommandTests extends CommandTestCase {
  private static final String TABLE =
      """
      Sku;Price;Posted;Embedding
      a;12,5;25.03.2024;[1, 0, 0]
      b;7;26.03.2024;[0, 1, 0]
      c;1;27.03.2024;[0, 0, 0]
      d;2;28.03.2024;[0, 1]
      e;3;29.03.2024;[0, 1, 1]
      """;

  @Test
  public void aTableBecomesATypedIndexAndItsBadRowsAreListed() throws IOException {
    Path file = file("ads.csv", TABLE);
    assertThat(load(3, file, "--id=sku", "--vector=embedding", "--time=posted"))
        .contains("embedding  stream_vector, 3 dimensions", "Loaded 3 rows", "Rejected 2 rows");
    assertThat(Files.readString(path("rejects")))
        .contains(
            "{\"line\":5,\"reason\":\"column [Embedding]: the vector has 2",
            "{\"line\":4,",
            "zero magnitude");
    String query =
        "{'query': {'subset_knn': {'field': 'embedding', 'query_vector': [1, 1, 0], 'filter': {'range':"
            + " {'Price': {'lt': 12.4}}}, 'time_range': {'lte': '2024-03-28'}}}}";
    assertThat(client().post("/test/_search", body(query)).findValuesAsText("_id"))
        .containsExactly("b");

    file("ads.csv", TABLE.replace("[0, 0, 0]", "[0, 0, 1]").replace("[0, 1]", "[1, 1, 1]"));
    assertThat(load(0, file, "--id=sku", "--time=posted")).contains("Loaded 5 rows", "3 replaced");
    assertThat(path("rejects")).doesNotExist();
    assertThat(count()).isEqualTo(5);
  }

  @Test
  public void aSecondRunAfterAFailureMakesNoDuplicates() throws IOException {
    float[][] vectors = vectors(9000, 256);
    Path file = path("v.fvecs");
    Vecs.write(file, vectors);
    byte[] whole = Files.readAllBytes(file);
    client()
        .put(
            "/test",
            body(
                "{'mappings': {'properties': {'vector': {'type': 'stream_vector', 'dims': 256, 'index_options': {'type': 'lvq_flat'}}}}}"));

    Files.write(file, Arrays.copyOf(whole, whole.length - 9));
    assertThat(load(1, file)).contains("row 9000 is cut short", "makes no duplicates");
    client().post("/test/_refresh", null);
    assertThat(count()).isBetween(1L, 8999L);

    load(0, Files.write(file, whole));
    assertThat(count()).isEqualTo(9000);
    assertThat(nearest("vector", vectors[8999]).at("/_source/row").asInt()).isEqualTo(8999);
  }

  @Test
  public void anAmbiguousFileCreatesNothing() throws IOException {
    assertThat(load(1, file("a.csv", "day,v\n01/02/2024,[1 2]\n"))).contains("--date-order");
    assertThat(client().send("GET", "/test", null).status()).isEqualTo(404);
    load(0, path("a.csv"), "--date-order=dmy");
    assertThat(client().get("/test/_search").findValuesAsText("day"))
        .containsExactly("2024-02-01T00:00:00Z");
  }

  @Test
  public void aTemplatesFieldsAreKept() throws IOException {
    client()
        .put(
            "/_index_template/test",
            body(
                "{'index_patterns': ['test'], 'template': {'mappings': {'properties': {'n': {'type': 'keyword'}, 'v': {'type': 'stream_vector', 'dims': 2, 'similarity': 'l2_norm'}}}}}"));
    load(0, file("a.csv", "N,V,more\n1,[0 0],2\n"));
    assertThat(mapping().findValuesAsText("type"))
        .containsExactly("long", "keyword", "stream_vector");
    assertThat(load(1, path("a.csv"), "--similarity=cosine"))
        .contains("should be compared by cosine");
  }

  @Test
  public void anIndexWithoutFreshetGetsTheSteps() throws IOException {
    client().put("/test", null);
    assertThat(load(1, file("a.csv", "v\n[1 2]\n"))).contains("index.freshet.enabled");
  }

  @Test
  public void aDenseVectorIndexIsCopied() throws IOException {
    float[][] vectors = vectors(450, 8);
    client()
        .put(
            "/test-old",
            body(
                """
        {'settings': {'number_of_shards': 2, 'analysis': {'analyzer': {'own': {'tokenizer': 'standard'}}}},
         'mappings': {'properties': {'title': {'type': 'text', 'analyzer': 'own'},
           'v': {'type': 'dense_vector', 'dims': 8, 'similarity': 'l2_norm', 'index_options': {'type': 'int8_hnsw'}}}}}
        """));
    for (Bulk bulk : Bulk.of(vectors.length, id -> Map.of("title", "ad " + id, "v", vectors[id]))) {
      bulk.send(client(), "test-old");
    }
    client().put("/test-old/_doc/routed?routing=elsewhere", Map.of("title", "no vector"));

    load(0, "--from-index=test-old");
    assertThat(load(0, "--from-index=test-old")).contains("Loaded 451 rows", "451 replaced");
    assertThat(mapping().at("/properties/v/type").asText()).isEqualTo("stream_vector");
    JsonNode hit = nearest("v", vectors[333]);
    assertThat(hit.path("_id").asText()).isEqualTo("333");
    assertThat(hit.path("_score").asDouble()).isGreaterThan(0.999);
    assertThat(hit.at("/_source/title").asText()).isEqualTo("ad 333");
    assertThat(client().get("/test/_doc/routed?routing=elsewhere").path("_routing").asText())
        .isEqualTo("elsewhere");
    assertThat(load(1, "--from-index=test")).contains("must be one index other than");
  }

  @Test
  public void vectorsThatSourceExcludesAreCopiedToo() throws IOException {
    String definition =
        "{'mappings': {'_source': {'excludes': [%s]}, 'properties': {'v': {'type': 'dense_vector', 'dims': 2}}}}";
    client().put("/test-lossy", body(definition, "'v', 'secret'"));
    assertThat(load(1, "--from-index=test-lossy")).contains("a copy would lose some");

    client().put("/test-old", body(definition, "'v'"));
    client().put("/test-old/_doc/1", body("{'v': [3, 4]}"));
    load(0, "--from-index=test-old");
    assertThat(nearest("v", new float[] {3, 4}).path("_score").asDouble()).isGreaterThan(0.999);
  }

  private static JsonNode nearest(String field, float[] vector) throws IOException {
    Object knn = Map.of("field", field, "query_vector", vector, "k", 1);
    return client().post("/test/_search", Map.of("knn", knn)).at("/hits/hits/0");
  }

  private static float[][] vectors(int count, int dims) {
    Random random = new Random(1);
    float[][] vectors = new float[count][dims];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < dims; dim++) {
        vector[dim] = (float) random.nextGaussian();
      }
    }
    return vectors;
  }
}
