package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.quantize.Floats;
import org.junit.Test;

/** Searches under a router whose documents are unlike its sample. */
public class RoutedDriftTests extends RestTestCase {
  private static final int DOCUMENTS = 2000;
  private static final int QUERIES = 20;

  @Test
  public void documentsTenTimesAsLongAsTheSampleAreFoundUnderAnInnerProduct() throws IOException {
    List<float[]> documents =
        IntStream.range(0, DOCUMENTS).mapToObj(id -> vector(id, id % 97 == 0 ? 10 : 1)).toList();
    TestIndex index = routed("max_inner_product", documents);
    double recall = 0;
    for (int i = 0; i < QUERIES; i++) {
      float[] query = vector(500_000 + i, 1);
      IntToDoubleFunction product = id -> Floats.dot(query, documents.get(id));
      recall += recall(index, query, product);
      assertThat(count(index, query, 0.7))
          .isEqualTo(
              IntStream.range(0, DOCUMENTS).mapToDouble(product).filter(dot -> dot >= 0.7).count());
    }
    assertThat(recall / QUERIES).isGreaterThanOrEqualTo(0.95);
  }

  @Test
  public void documentsOfManyLengthsAreFoundByDistance() throws IOException {
    List<float[]> documents =
        IntStream.range(0, DOCUMENTS)
            .mapToObj(id -> vector(id, Math.pow(10, id % 7 / 2.0 - 1)))
            .toList();
    TestIndex index = routed("l2_norm", documents);
    double recall = 0;
    for (int i = 0; i < QUERIES; i++) {
      float[] query = vector(500_000 + i, Math.pow(10, i % 7 / 2.0 - 1));
      recall += recall(index, query, id -> -Floats.squareDistance(query, documents.get(id)));
    }
    assertThat(recall / QUERIES).isGreaterThanOrEqualTo(0.95);
  }

  @Test
  public void anExactRangeFindsProductsOfVectorsALittleOverUnitLength() throws IOException {
    // Neighbours on an arc, which crosses many borders.
    IntFunction<float[]> arc =
        step -> {
          float[] vector = new float[Topics.DIMS];
          vector[0] = (float) (1.008 * Math.cos(step / 32.0));
          vector[1] = (float) (1.008 * Math.sin(step / 32.0));
          return vector;
        };
    TestIndex index =
        routed(
            "dot_product', 'element_type': 'bfloat16",
            IntStream.range(0, 200).mapToObj(arc).toList());
    for (int step = 0; step < 200; step += 4) {
      String range =
          json(
              "{'query': %s}",
              Topics.query("vector_range", arc.apply(step), ", 'exact': true, 'similarity': 1"));
      assertThat(client.post(index.path("_count"), range).get("count").asInt())
          .isGreaterThan(3)
          .isEqualTo(
              client
                  .post(index.path("_count?preference=_shards:0,1,2,3,4,5"), range)
                  .get("count")
                  .asInt());
    }
  }

  private static float[] vector(int id, double length) {
    float[] vector = Topics.vector(id);
    double scale = length / Math.sqrt(Floats.dot(vector, vector));
    for (int i = 0; i < vector.length; i++) {
      vector[i] = (float) (vector[i] * scale);
    }
    return vector;
  }

  /** The sample is of unit length. */
  private static TestIndex routed(String similarity, List<float[]> documents) throws IOException {
    TestIndex index =
        TestIndex.create(
            client, "test", "'number_of_shards': 6", Topics.FIELDS.replace("l2_norm", similarity));
    index.awaitShards();
    List<float[]> sample =
        IntStream.range(0, 1800).mapToObj(i -> vector(1_000_000 + i, 1)).toList();
    client.put(
        index.path("_freshet/router"), Map.of("field", "v", "sample", Map.of("vectors", sample)));
    String lines =
        IntStream.range(0, documents.size())
            .mapToObj(
                id ->
                    json(
                        "{'create': {'_id': '%d'}}\n{'v': '%s'}\n",
                        id, Vectors.base64(documents.get(id))))
            .collect(Collectors.joining());
    assertThat(client.post(index.path("_bulk?refresh"), lines).findValues("error")).isEmpty();
    return index;
  }

  private static double recall(TestIndex index, float[] query, IntToDoubleFunction merit)
      throws IOException {
    JsonNode reply = index.search(json("{'query': %s}", Topics.query("subset_knn", query, "")));
    return Hit.recall(Hit.all(reply), 10, IntStream.range(0, DOCUMENTS), merit);
  }

  private static long count(TestIndex index, float[] query, double similarity) throws IOException {
    String range = Topics.query("vector_range", query, ", 'similarity': " + similarity);
    return client.post(index.path("_count"), json("{'query': %s}", range)).get("count").asLong();
  }
}
