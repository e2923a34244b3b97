package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.Similarity.COSINE;
import static org.freshet.rest.Similarity.L2_NORM;
import static org.freshet.rest.TestIndex.knnClause;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.Test;

/** Elasticsearch's own {@code knn} on a {@code stream_vector}. */
public class KnnSearchTests extends IndexTypeTestCase {
  private static final int DIMS = 24;

  @Test
  public void everySimilarityFindsTheNearestWithExactScores() throws IOException {
    List<float[]> data = vectors.units(3000, DIMS);
    for (Similarity similarity : Similarity.values()) {
      TestIndex index = index(DIMS, similarity);
      index.add(data, 1);
      double recall = 0;
      for (float[] query : vectors.units(10, DIMS)) {
        IntToDoubleFunction exact = id -> similarity.score(query, data.get(id));
        List<Hit> hits = index.knn(query, 10);
        assertScores(hits, exact, 1e-3);
        recall += Hit.recall(hits, 10, IntStream.range(0, data.size()), exact) / 10;
      }
      assertThat(recall).as("recall under %s", similarity).isGreaterThanOrEqualTo(0.95);
    }
  }

  @Test
  public void optionQueryAndRetrieverAgree() throws IOException {
    TestIndex index = index(DIMS, COSINE);
    index.add(vectors.units(600, DIMS), 2);
    float[] query = vectors.unit(DIMS);
    String filter = "'filter': {'range': {'n': {'gte': 200}}}";
    List<Hit> hits = index.knn(query, 10, filter);
    assertThat(hits).hasSize(10).allMatch(hit -> hit.id() >= 200);

    String knn = knnClause("v", query, 10, filter);
    Hit.assertSame(Hit.all(index.search(json("{'query': {'knn': %s}}", knn))), hits);
    Hit.assertSame(Hit.all(index.search(json("{'retriever': {'knn': %s}}", knn))), hits);
    String explained = json("{'knn': %s, 'explain': true, 'profile': true}", knn);
    Hit.assertSame(Hit.all(index.search(explained)), hits);
    String base64 = knn.replace(Arrays.toString(query), json("'%s'", Vectors.base64(query)));
    Hit.assertSame(Hit.all(index.search(json("{'knn': %s}", base64))), hits);
  }

  @Test
  public void similarityKeepsPointsJustInsideARadiusAndNoneJustOutside() throws IOException {
    float[] centre = vectors.unit(DIMS);
    TestIndex index = index(DIMS, L2_NORM);
    index.add(0, 1000, id -> Map.of("v", vectors.near(centre, id < 500 ? 0.495 : 0.505)));
    assertThat(index.knn(centre, 1000, "'similarity': 0.5"))
        .hasSizeGreaterThanOrEqualTo(495)
        .allMatch(hit -> hit.id() < 500);
  }

  @Test
  public void rescoreVectorRanksByTheMostExactFormStored() throws IOException {
    List<float[]> data = vectors.units(600, DIMS);
    TestIndex index = index(DIMS, COSINE);
    index.add(data, 2);
    float[] query = vectors.unit(DIMS);
    IntToDoubleFunction exact = id -> COSINE.score(query, data.get(id));
    List<Hit> hits = index.knn(query, 10, "'rescore_vector': {'oversample': 3}");
    assertScores(hits, exact, 1e-6);
    assertThat(Hit.recall(hits, 10, IntStream.range(0, data.size()), exact)).isEqualTo(1);
  }

  @Test
  public void arraysBase64AndNullAreValues() throws IOException {
    float[] vector = Vectors.scaled(vectors.unit(DIMS), 5);
    List<Object> documents =
        List.of(
            Map.of("v", vector), Map.of("v", Vectors.base64(vector)), json("{'v': null}"), "{}");
    TestIndex index = index(DIMS, COSINE);
    index.add(0, documents.size(), documents::get);

    List<Hit> hits = index.knn(vector, 10);
    assertThat(Hit.ids(hits)).containsExactlyInAnyOrder(0, 1);
    assertScores(hits, id -> 1, 1e-3);
    JsonNode existing = index.search(json("{'query': {'exists': {'field': 'v'}}}"));
    assertThat(Hit.ids(Hit.all(existing))).containsExactly(0, 1);
  }

  @Test
  public void fieldsOfDifferentKindsShareAnIndex() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 2",
            json(
                """
                'v': %s,
                'alias': {'type': 'alias', 'path': 'v'},
                'object': {'properties': {'v': {'type': 'stream_vector', 'dims': 9,
                  'similarity': 'l2_norm', 'index_options': {'bits': 8, 'residual_bits': 0}}}},
                'dense': {'type': 'dense_vector', 'dims': 9, 'index_options': {'type': 'hnsw'}}
                """,
                field(DIMS, COSINE)));
    List<float[]> wide = vectors.units(400, DIMS);
    List<float[]> narrow = vectors.units(400, 9);
    for (int from = 0; from < 400; from += 200) {
      index.add(
          from,
          from + 200,
          id -> Map.of("v", wide.get(id), "object.v", narrow.get(id), "dense", narrow.get(id)));
    }
    index.merge();
    index.assertServes("v", wide.get(1), 1);
    index.assertServes("object.v", narrow.get(302), 302);
    assertThat(Hit.ids(index.knn("alias", wide.get(3), 1))).containsExactly(3);
    assertThat(Hit.ids(index.knn("dense", narrow.get(4), 1))).containsExactly(4);
    assertThat(index.bytes("dense", "veq")).isZero();
  }

  @Test
  public void badQueryVectorsAreRefusedAndHarmNothing() throws IOException {
    float[] good = {0.6f, 0.8f};
    for (Similarity similarity : Similarity.values()) {
      TestIndex index = index(2, similarity);
      index.add(List.of(good, new float[] {1, 0}), 1);
      String overflow =
          switch (similarity) {
            case COSINE, DOT_PRODUCT -> "Infinite magnitude";
            case L2_NORM, MAX_INNER_PRODUCT -> "overflows";
          };
      // A narrow filter takes Lucene's exact search, which enters the codec by another door.
      for (String filter : List.of("[]", "{'term': {'n': 0}}")) {
        assertQueryRefused(index, "[1e30, 1e30]", filter, overflow);
      }
      assertQueryRefused(index, "[1, 0, 0]", "[]", "different number of dimensions [3]");
      assertQueryRefused(index, "'" + Vectors.base64(Float.NaN, 1) + "'", "[]", "NaN");
      index.assertServes("v", good, 0);
    }
  }

  @Test
  public void aQueryWhoseNormOverflowsIsRefusedAlsoByShardsWithoutVectors() throws IOException {
    String field = "'v': {'type': 'stream_vector', 'dims': 2, 'similarity': 'l2_norm'}";
    TestIndex index = TestIndex.create(client, "test", "'number_of_shards': 3", field);
    index.add(List.of(new float[] {1, 0}), 1);
    String knn = "{'field': 'v', 'query_vector': [1e30, 1e30]}";
    for (String form : List.of("{'knn': %s}", "{'query': {'knn': %s}}")) {
      assertRefused("POST", index.path("_search"), json(form, knn), "field [v] overflows");
    }
  }

  private static void assertQueryRefused(TestIndex index, String vector, String filter, String why)
      throws IOException {
    String body =
        json("{'knn': {'field': 'v', 'query_vector': %s, 'k': 1, 'filter': %s}}", vector, filter);
    assertRefused("POST", index.path("_search"), body, why);
  }

  private static void assertScores(List<Hit> hits, IntToDoubleFunction exact, double tolerance) {
    assertThat(hits).isNotEmpty();
    for (Hit hit : hits) {
      assertThat(hit.score()).isCloseTo(exact.applyAsDouble(hit.id()), within(tolerance));
    }
  }
}
