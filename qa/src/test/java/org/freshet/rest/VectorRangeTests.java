package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.Test;

/** {@code vector_range} on a node, for each index type. */
public class VectorRangeTests extends IndexTypeTestCase {
  private static final int DIMS = 8;

  @Test
  public void countsAndAggregationsSeeEveryMatchPastTenThousand() throws IOException {
    List<float[]> data = vectors.units(14_000, DIMS);
    TestIndex index = index(DIMS, Similarity.COSINE);
    index.add(data, 2);
    index.delete(0, 100);
    float[] query = vectors.unit(DIMS);
    for (double least : new double[] {0.85, -0.4}) {
      int[] within =
          IntStream.range(100, data.size())
              .filter(id -> Similarity.dot(query, data.get(id)) >= least)
              .toArray();
      String body =
          "{'size': 0, 'track_total_hits': true, 'query': %s, 'aggs': {'sum': {'sum': {'field': 'n'}}}}";
      JsonNode exact = index.search(json(body, range(query, least, ", 'exact': true")));
      assertThat(exact.at("/hits/total/value").asInt()).isEqualTo(within.length);
      assertThat(exact.at("/aggregations/sum/value").asInt()).isEqualTo(IntStream.of(within).sum());
      assertThat(
              client
                  .post(index.path("_count"), json("{'query': %s}", range(query, least, "")))
                  .get("count")
                  .asInt())
          .isBetween(within.length * 99 / 100, within.length);
      assertThat(within.length > 10_000).isEqualTo(least < 0);
    }
  }

  @Test
  public void similarityMeansWhatItMeansInKnn() throws IOException {
    for (Similarity similarity : Similarity.values()) {
      List<float[]> data = vectors.units(300, DIMS);
      TestIndex index = index(DIMS, similarity);
      index.add(data, 1);
      double edge = similarity == Similarity.L2_NORM ? 1 : 0.5;
      List<Hit> hits =
          Hit.all(index.search(json("{'size': 300, 'query': %s}", range(data.get(5), edge, ""))));
      assertThat(Hit.ids(hits))
          .hasSizeGreaterThan(10)
          .containsExactlyInAnyOrderElementsOf(
              Hit.ids(index.knn(data.get(5), 300, "'similarity': " + edge)));
      hits.forEach(
          hit ->
              assertThat(hit.score())
                  .isCloseTo(similarity.score(data.get(5), data.get(hit.id())), within(1e-5)));
    }
  }

  @Test
  public void itComposesWithFiltersLikeAndExplain() throws IOException {
    List<float[]> data = vectors.units(3000, DIMS);
    TestIndex index = index(DIMS, Similarity.COSINE);
    index.add(data, 1);
    String few = "{'range': {'n': {'lt': 20}}}";
    String like =
        "{'vector_range': {'field': 'v', 'like': {'id': '3'}, 'similarity': 0, 'boost': 2%s}}";
    List<Integer> expected =
        IntStream.range(0, 20)
            .filter(id -> Similarity.dot(data.get(3), data.get(id)) >= 0)
            .boxed()
            .toList();
    JsonNode filtered =
        index.search(
            json(
                "{'size': 20, 'explain': true, 'query': %s}",
                like.formatted(", 'filter': " + few)));
    assertThat(Hit.ids(Hit.all(filtered)))
        .startsWith(3)
        .containsExactlyInAnyOrderElementsOf(expected);
    assertThat(filtered.at("/hits/hits/0/_score").asDouble()).isCloseTo(2, within(1e-5));
    assertThat(filtered.at("/hits/hits/0/_explanation").toString())
        .contains("within the radius of 0.0");

    JsonNode beside =
        index.search(
            json(
                "{'size': 20, 'profile': true, 'query': {'bool': {'must': %s, 'filter': %s}}}",
                like.formatted(""), few));
    assertThat(Hit.ids(Hit.all(beside))).containsExactlyInAnyOrderElementsOf(expected);
    JsonNode profile = beside.at("/profile/shards/0/searches/0/query/0/children/0");
    assertThat(profile.get("description").asText()).contains("VectorRange");
    assertThat(profile.at("/breakdown/match_count").asInt()).isBetween(1, 20);
  }

  @Test
  public void nestedVectorsAndATimeRange() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "",
            json(
                "'@timestamp': {'type': 'date'}, 'parts': {'type': 'nested', 'properties': {'v': %s}}",
                field(2, Similarity.L2_NORM)));
    index.add(
        0,
        10,
        id ->
            json(
                "{'@timestamp': '2025-06-1%d', 'parts': [{'v': [%d, 0]}, {'v': [%d, 1]}, {'v': [50, 50]}]}",
                id, id, id));
    JsonNode reply =
        index.search(
            json(
                """
                {'query': {'nested': {'path': 'parts', 'inner_hits': {}, 'query': {'vector_range': {
                  'field': 'parts.v', 'query_vector': [5, 0], 'similarity': 2, 'time_range': {'gte': '2025-06-14'}}}}},
                 'sort': '@timestamp'}
                """));
    assertThat(
            reply
                .at("/hits/hits")
                .valueStream()
                .map(
                    hit ->
                        hit.get("_id").asInt()
                            + ":"
                            + hit.at("/inner_hits/parts/hits/total/value")))
        .containsExactly("4:2", "5:2", "6:2", "7:1");
  }

  private static String range(float[] query, double similarity, String more) {
    return json(
        "{'vector_range': {'field': 'v', 'query_vector': %s, 'similarity': %s%s}}",
        Arrays.toString(query), similarity, more);
  }
}
