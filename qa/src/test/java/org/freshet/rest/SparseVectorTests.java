package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** {@code stream_sparse_vector} on a node. */
public class SparseVectorTests extends RestTestCase {
  private static final List<String> DOCUMENTS =
      List.of(
          "{'red': 3, 'u.s.': 4}",
          "{'red': 3, 'u.s.': 4, 'bike': 1.0000001}",
          "['red', 'car', 'red']",
          "{'sofa': 1e-30}",
          "{}",
          "null");

  private static TestIndex index(String similarity, String settings) throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test-" + similarity,
            settings,
            json("'v': {'type': 'stream_sparse_vector', 'similarity': '%s'}", similarity));
    index.add(0, DOCUMENTS.size(), id -> json("{'v': %s}", DOCUMENTS.get(id)));
    return index;
  }

  @Test
  public void theScoreIsTheSimilarity() throws IOException {
    Map<String, List<Double>> expected =
        Map.of(
            "cosine",
            List.of(1.0, 5 / Math.sqrt(26), 0.6 / Math.sqrt(2), 0.0),
            "jaccard",
            List.of(1.0, 7 / 8.0, 1 / 8.0, 0.0));
    for (String similarity : expected.keySet()) {
      TestIndex index = index(similarity, "");
      for (String source :
          List.of("'query_vector': {'u.s.': 4, 'red': 3}", "'like': {'id': '0'}")) {
        List<Hit> nearest =
            Hit.all(index.search(json("{'query': {'subset_knn': {'field': 'v', %s}}}", source)));
        assertThat(Hit.ids(nearest)).containsExactly(0, 1, 2, 3);
        nearest.forEach(
            hit ->
                assertThat(hit.score())
                    .isCloseTo(expected.get(similarity).get(hit.id()), within(1e-6)));
        assertThat(
                Hit.all(
                    index.search(
                        json(
                            "{'query': {'vector_range': {'field': 'v', 'similarity': 0.8, %s}}}",
                            source))))
            .isEqualTo(nearest.subList(0, 2));
      }
    }
  }

  @Test
  public void weightsComeBackInFullAndSurviveAnUpdate() throws IOException {
    TestIndex index = index("cosine", "");
    client.post(index.path("_update/1?refresh=true"), json("{'doc': {'title': 'new'}}"));
    JsonNode reply = index.search(json("{'query': {'exists': {'field': 'v'}}, 'fields': ['v']}"));
    assertThat(Hit.ids(Hit.all(reply))).containsExactly(0, 2, 3, 1);
    assertThat(reply.at("/hits/hits/3/fields/v/0").toString())
        .isEqualTo(json("{'bike':1.0000001,'red':3.0,'u.s.':4.0}"));
    assertThat(reply.at("/hits/hits/3/_source/v/bike").asDouble()).isEqualTo(1.0000001);
    assertThat(client.get(index.path("_mapping")).findValue("v").toString())
        .isEqualTo(json("{'type':'stream_sparse_vector','similarity':'cosine'}"));
  }

  @Test
  public void itJoinsAndGroups() throws IOException {
    TestIndex index = index("jaccard", "'number_of_shards': 3");
    JsonNode pairs =
        client
            .post(index.path("_freshet/join"), json("{'field': 'v', 'similarity': 0.5}"))
            .get("pairs");
    assertThat(pairs.findValuesAsText("_id")).containsExactlyInAnyOrder("0", "1");
    assertThat(pairs.at("/0/_score").asDouble()).isCloseTo(7 / 8.0, within(1e-6));
    assertThat(
            client.post(index.path("_freshet/join"), json("{'field': 'v', 'k': 2}")).get("pairs"))
        .hasSize(8);
    JsonNode groups =
        client.post(index.path("_freshet/group"), json("{'field': 'v', 'similarity': 0.12}"));
    assertThat(groups.findValuesAsText("_id")).containsExactlyInAnyOrder("0", "1", "2");
  }

  @Test
  public void eachParentScoresByItsBestNestedVector() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "",
            json(
                "'parts': {'type': 'nested', 'properties': {'v': {'type': 'stream_sparse_vector'}}}"));
    index.add(
        0, 3, id -> json("{'parts': [{'v': ['a', 'x%d']}, {'v': {'a': 1, 'b': %d}}]}", id, 3 - id));
    JsonNode reply =
        index.search(
            json(
                "{'query': {'nested': {'path': 'parts', 'inner_hits': {}, 'query': {'subset_knn': {'field': 'parts.v', 'query_vector': ['a', 'b'], 'k': 2}}}}}"));
    assertThat(Hit.ids(Hit.all(reply))).containsExactly(2, 1);
    assertThat(reply.at("/hits/hits/0/inner_hits/parts/hits/hits").findValuesAsText("_score"))
        .containsExactly("1.0", "0.5");
  }

  @Test
  public void badInputNamesItsCauseAndSparesTheRest() throws IOException {
    TestIndex index = index("cosine", "");
    List<String> values =
        List.of(
            "{'a': -1}",
            "{'a': 0}",
            "{'a': 1e39}",
            "{'a': {'b': 1}}",
            "[1]",
            "'a'",
            "{'%s': 1}".formatted("x".repeat(40_000)),
            "['fine']");
    List<String> reasons =
        index
            .bulk(10, 10 + values.size(), id -> json("{'v': %s}", values.get(id - 10)))
            .get("items")
            .valueStream()
            .map(item -> item.at("/index/error/reason").asText())
            .toList();
    List<String> expected =
        List.of(
            "term [a] must be a positive, finite float but was [-1.0]",
            "but was [0.0]",
            "but was [Infinity]",
            "[a] must be a number",
            "only strings but has [1]",
            "or an array of terms but was [a]",
            "at most 32766 bytes");
    for (int i = 0; i < expected.size(); i++) {
      assertThat(reasons.get(i))
          .contains("field [v] of type [stream_sparse_vector]", expected.get(i));
    }
    assertThat(reasons.getLast()).isEmpty();

    String mapping = "{'properties': {'%s': {'type': 'stream_sparse_vector', %s}}}";
    assertRefused(
        "PUT",
        index.path("_mapping"),
        json(mapping, "w", "'similarity': 'l2_norm'"),
        "one of [cosine, jaccard] but was [l2_norm]");
    assertRefused(
        "PUT",
        index.path("_mapping"),
        json(mapping, "w", "'dims': 3"),
        "unknown parameter [dims] with value [3]");
    assertRefused(
        "PUT",
        index.path("_mapping"),
        json(mapping, "v", "'similarity': 'jaccard'"),
        "Cannot update parameter [similarity]");
    assertRefused("POST", index.path("_search"), json("{'sort': 'v'}"), "does not support sorting");
    assertRefused(
        "POST",
        index.path("_search"),
        json("{'aggs': {'a': {'terms': {'field': 'v'}}}}"),
        "does not support aggregations");
  }

  @Test
  public void aColumnarIndexRebuildsTheSourceFromTheVector() throws IOException {
    for (String mode :
        List.of(
            "'mode': 'columnar'",
            "'mode': 'logsdb_columnar'",
            "'mode': 'columnar', 'mapping.source.mode': 'columnar_stored'")) {
      TestIndex index =
          TestIndex.create(
              client,
              "test",
              mode,
              json("'v': {'type': 'stream_sparse_vector'}, '@timestamp': {'type': 'date'}"));
      List<String> values = List.of("{'a.b': 2, 'c': 0.5}", "['c', 'd']", "null");
      index.add(0, 3, id -> json("{'@timestamp': 1, 'v': %s}", values.get(id)));
      assertThat(client.get(index.path("_source/0")).get("v").toString())
          .as(mode)
          .isEqualTo(json("{'a.b':2.0,'c':0.5}"));
      assertThat(client.get(index.path("_source/2")).has("v")).isFalse();
      String search = "{'query': {'subset_knn': {'field': 'v', 'query_vector': ['d'], 'k': 1}}}";
      assertThat(Hit.ids(Hit.all(index.search(json(search))))).containsExactly(1);
      client.delete("/test");
    }
  }
}
