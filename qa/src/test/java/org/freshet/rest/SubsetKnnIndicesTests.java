package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.Similarity.COSINE;
import static org.freshet.rest.Similarity.L2_NORM;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import org.junit.Test;

/** {@code subset_knn} over several indices and shards, with {@code like}, and after deletes. */
public class SubsetKnnIndicesTests extends SubsetKnnTestCase {
  @Test
  public void deletesOfEverySizeLeaveAsManyHitsAsCanBe() throws IOException {
    List<float[]> data = vectors.units(3000, DIMS);
    TestIndex index = index(DIMS, L2_NORM);
    index.add(data, 1);
    float[] query = vectors.unit(DIMS);
    IntToDoubleFunction exact = id -> L2_NORM.score(query, data.get(id));
    int before = data.size();
    for (int live : new int[] {2999, 2970, 1500, 30, 10, 9, 1, 0}) {
      index.delete(live, before);
      before = live;
      assertFills(search(index, 10, clause(query)), 10, live, _ -> true, exact);
      String filter = "'filter': {'range': {'n': {'gte': 5}}}";
      assertFills(search(index, 10, clause(query, filter)), 10, live, id -> id >= 5, exact);
    }
  }

  @Test
  public void everySimilarityScoresAsKnnDoes() throws IOException {
    for (Similarity similarity : Similarity.values()) {
      TestIndex index = index(DIMS, similarity);
      index.add(vectors.units(50, DIMS), 1);
      float[] query =
          Vectors.scaled(vectors.unit(DIMS), similarity == Similarity.DOT_PRODUCT ? 1 : 3);
      List<Hit> expected = index.knn(query, 10);
      List<Hit> hits = search(index, 10, clause(query));
      assertThat(Hit.ids(hits)).isEqualTo(Hit.ids(expected));
      assertThat(hits.getFirst().score()).isCloseTo(expected.getFirst().score(), within(1e-5));
    }
  }

  @Test
  public void indicesAndShardsWithoutAMatchAreSkippedAndFailNothing() throws IOException {
    List<float[]> data = vectors.units(300, DIMS);
    String vector = "'v': " + field(DIMS, COSINE);
    String time = "'@timestamp': {'type': 'date'}";
    TestIndex.create(client, "test-old", "'number_of_shards': 2", vector + ", " + time)
        .add(0, 100, id -> Map.of("v", data.get(id), "@timestamp", "2020-01-01"));
    TestIndex.create(client, "test-new", "'number_of_shards': 2", vector + ", " + time)
        .add(100, 200, id -> Map.of("v", data.get(id), "@timestamp", "2024-01-01"));
    TestIndex.create(client, "test-timeless", "", vector)
        .add(200, 300, id -> Map.of("v", data.get(id)));
    TestIndex.create(client, "test-plain", "", time)
        .add(300, 301, _ -> Map.of("@timestamp", "2024-01-01"));
    float[] query = vectors.unit(DIMS);
    IntToDoubleFunction exact = id -> COSINE.score(query, data.get(id));

    JsonNode all = client.post("/test-*/_search", body(clause(query)));
    assertThat(assertFills(Hit.all(all), 10, 300, _ -> true, exact)).isEqualTo(1);
    assertThat(total(all)).as("k for each shard with vectors").isEqualTo(50);

    String window = body(clause(query, "'time_range': {'gte': '2023-01-01'}"));
    JsonNode recent = client.post("/test-*/_search?pre_filter_shard_size=1", window);
    assertThat(assertFills(Hit.all(recent), 10, 200, id -> id >= 100, exact)).isEqualTo(1);
    assertThat(recent.at("/_shards/skipped").asInt()).isEqualTo(3);
  }

  @Test
  public void tiesAtTheCutGoToTheNewest() throws IOException {
    float[] copy = vectors.unit(DIMS);
    String properties = "'@timestamp': {'type': 'date'}, 'v': " + field(DIMS, COSINE);
    TestIndex index = TestIndex.create(client, "test", "", properties);
    index.add(
        0,
        100,
        id ->
            Map.of(
                "v",
                id < 40 ? copy : vectors.unit(DIMS),
                "@timestamp",
                (1980 + id % 40) + "-01-01"));
    assertThat(Hit.ids(search(index, 3, clause(copy, "'time_range': {'lt': '2018-01-01'}"))))
        .containsExactlyInAnyOrder(35, 36, 37);
  }

  @Test
  public void likeTakesTheVectorOfADocumentWhereverTheSearchLooks() throws IOException {
    List<float[]> data = vectors.units(60, DIMS);
    String mapping =
        """
        {'settings': {'number_of_shards': 2}, 'aliases': {'test-both': {}},
         'mappings': {'_source': {'enabled': %s}, 'properties': {'v': %s}}}
        """;
    TestIndex first = new TestIndex(client, "test-1");
    TestIndex second = new TestIndex(client, "test-2");
    client.put("/test-1", json(mapping, true, field(DIMS, COSINE)));
    client.put("/test-2", json(mapping, false, field(DIMS, COSINE)));
    first.add(0, 31, id -> id == 0 ? "{}" : Map.of("v", Vectors.scaled(data.get(id), 4)));
    second.add(30, 59, id -> Map.of("v", data.get(id)));
    client.put("/test-2/_doc/59?routing=r&refresh=true", Map.of("v", data.get(59)));

    for (String target : List.of("test-both", "test-1,test-2", "test-*", "_all")) {
      TestIndex both = new TestIndex(client, target);
      for (int id : new int[] {7, 40, 59}) {
        List<Integer> hits = Hit.ids(search(both, 3, like("'id': " + id)));
        assertThat(hits).startsWith(id).isEqualTo(Hit.ids(search(both, 3, clause(data.get(id)))));
      }
    }
    assertThat(Hit.ids(search(first, 3, like("'id': '59', 'index': 'test-2', 'routing': 'r'"))))
        .isEqualTo(Hit.ids(search(first, 3, clause(data.get(59)))));

    String path = "/test-both/_search";
    assertRefused(
        "POST", path, body(like("'id': '99'")), "document [99] was not found in [test-both]");
    assertRefused(
        "POST", path, body(like("'id': '0'")), "[0] in [test-1] has no vector in field [v]");
    assertRefused("POST", path, body(like("'id': '30'")), "[30] exists more than once");
    client.put("/test-1/_alias/test-few", json("{'filter': {'ids': {'values': [1, 2]}}}"));
    assertRefused("POST", "/test-few/_search", body(like("'id': '7'")), "[7] was not found");
  }

  private static String like(String members) {
    return json("{'subset_knn': {'field': 'v', 'like': {%s}}}", members);
  }
}
