package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.Test;

/** What {@code subset_knn} does with scores, beside the stock queries on an exact field. */
public class ScoringTests extends RestTestCase {
  private static final int DIMS = 16;
  private static final int SIZE = 3000;
  private static final long START = 1_700_000_000_000L;
  private static final long HOUR = 3_600_000;
  private static final String CURVE =
      "'origin': " + (START + SIZE * HOUR) + ", 'scale': '20d', 'offset': '1d', 'decay': 0.3";

  private final Vectors vectors = new Vectors();
  private final List<float[]> data = vectors.units(SIZE, DIMS);
  private final String query = "'query_vector': " + Arrays.toString(vectors.unit(DIMS));

  private TestIndex index() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 2",
            """
    'v': {'type': 'stream_vector'}, 'n': {'type': 'integer'}, '@timestamp': {'type': 'date'},
    'exact': {'type': 'dense_vector', 'index_options': {'type': 'flat'}},
    'terms': {'type': 'stream_sparse_vector'},
    'part': {'type': 'nested', 'properties': {'v': {'type': 'stream_vector'}}}
    """);
    for (int from = 0; from < SIZE; from += SIZE / 3) {
      index.add(from, from + SIZE / 3, this::document);
    }
    return index;
  }

  private Object document(int id) {
    List<?> parts = List.of(Map.of("v", data.get(id)), Map.of("v", data.get(id * 7 % SIZE)));
    Map<String, Integer> terms = Map.of("a" + id % 5, 1 + id % 3, "b" + id % 11, 2);
    return Map.of(
        "v",
        data.get(id),
        "exact",
        data.get(id),
        "n",
        id,
        "@timestamp",
        START + id * HOUR,
        "terms",
        terms,
        "part",
        parts);
  }

  private static List<Hit> hits(TestIndex index, String query) throws IOException {
    return Hit.all(index.search(json("{'_source': false, 'query': %s}", query)));
  }

  private static String subset(String members, Object... arguments) {
    return json("{'subset_knn': {'target_recall': 1, " + members + "}}", arguments);
  }

  private static String nested(String query) {
    return json(
        "{'nested': {'path': 'part', 'score_mode': 'max', 'query': %s, 'inner_hits': {'_source': false}}}",
        query);
  }

  private static String decayed(String query, String function) {
    return json(
        "{'function_score': {'query': %s, '%s': {'@timestamp': {%s}}}}", query, function, CURVE);
  }

  @Test
  public void aDecayGivesTheHitsOfFunctionScoreOverAnExactSearch() throws IOException {
    TestIndex index = index();
    for (String function : List.of("exp", "gauss", "linear")) {
      String decay = json("'k': 10, 'decay': {'function': '%s', %s}", function, CURVE);
      String filter = "'filter': {'range': {'n': {'lt': 2900}}}";
      String all =
          json(
              "{'knn': {'field': 'exact', 'k': 5000, 'num_candidates': 5000, %s, %s}}",
              query, filter);
      Hit.assertSame(
          hits(index, subset("'field': 'v', %s, %s, %s", query, filter, decay)),
          hits(index, decayed(all, function)));
      String window = "'time_range': {'lt': " + (START + 2900 * HOUR) + "}";
      Hit.assertSame(
          hits(index, subset("'field': 'v', %s, %s, %s", query, window, decay)),
          hits(index, decayed(all, function)));
      String terms = "'field': 'terms', 'query_vector': {'a1': 1, 'b2': 3}, %s";
      Hit.assertSame(
          hits(index, subset(terms, decay)),
          hits(index, decayed(subset(terms, "'k': 5000"), function)));
      String parts = "'field': 'part.v', %s, %s";
      Hit.assertSame(
          hits(index, nested(subset(parts, query, decay))),
          hits(index, decayed(nested(subset(parts, query, "'k': 5000")), function)));
    }
    String search = subset("'field': 'v', %s, 'decay': {%s}", query, CURVE);
    JsonNode first =
        index.search(json("{'explain': true, 'query': %s}", search)).at("/hits/hits/0");
    assertThat(first.at("/_explanation/value")).isEqualTo(first.get("_score"));
    assertThat(first.get("_explanation").toString()).contains("decay");
    String unfit = subset("'field': 'v', %s, 'decay': {'field': 'n', 'scale': '1d'}", query);
    assertRefused(
        "POST", index.path("_search"), json("{'query': %s}", unfit), "[decay]", "[integer]");
  }

  @Test
  public void similarityAndBuiltVectorsMeanWhatTheyDoInKnn() throws IOException {
    TestIndex index = index();
    String built =
        "'query_vector_builder': {'lookup': {'index': 'test', 'id': '9', 'path': 'exact'}}";
    for (String members :
        List.of(built, built + ", 'similarity': 0.75", query + ", 'similarity': 0.68")) {
      List<Hit> expected = hits(index, json("{'knn': {'field': 'exact', 'k': 10, %s}}", members));
      assertThat(expected).isNotEmpty();
      assertThat(expected.size() < 10).isEqualTo(members.contains("similarity"));
      Hit.assertSame(hits(index, subset("'field': 'v', 'k': 10, %s", members)), expected);
    }
  }

  @Test
  public void nestedVectorsAreMeasuredAndCanBeLiked() throws IOException {
    TestIndex index = index();
    JsonNode measured =
        client.post(
            index.path("_freshet/recall"),
            json("{'field': 'part.v', 'sample': 5, 'settings': [{'target_recall': 1}]}"));
    assertThat(measured.findValue("recall").asDouble()).isEqualTo(1);
    String like = "'field': 'part.v', 'k': 10, 'like': {'id': '%d'}";
    index.add(0, 1, id -> Map.of("part", Map.of("v", data.get(5))));
    assertThat(Hit.ids(hits(index, nested(subset(like, 0))))).contains(5);
    assertRefused(
        "POST",
        index.path("_search"),
        json("{'query': %s}", nested(subset(like, 1))),
        "[like]",
        "2");
  }
}
