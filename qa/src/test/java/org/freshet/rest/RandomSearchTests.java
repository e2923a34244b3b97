package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.freshet.qa.SlowSuite;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * One request has one answer. An exhaustive search gives what a {@code dense_vector} gives, and a
 * shortcut what the long way gives. {@code -Dtests.seed} chooses the random requests.
 */
public class RandomSearchTests extends RestTestCase {
  private static final String ONE = "random-one";
  private static final String SEVERAL = "random-several";
  private static final String ROUTED = "random-routed";
  private static final String EVERY_SHARD = "preference=_shards:0,1,2,3";
  private static final String NEAR = "'query_vector': '" + Vectors.base64(Twins.vector(-1)) + "'";
  private static final List<String> TARGETS =
      List.of(
          ONE,
          ONE,
          ONE + "-some",
          SEVERAL,
          SEVERAL + "-some",
          ROUTED,
          ROUTED,
          ROUTED,
          ROUTED + "-some",
          ROUTED + "," + SEVERAL);

  @BeforeClass
  public static void fill() throws IOException {
    Twins.create(client, ONE, 1, false, 0);
    Twins.create(client, SEVERAL, 3, false, Twins.DOCUMENTS);
    Twins.create(client, ROUTED, 4, true, 0);
  }

  @AfterClass
  public static void deleteIndices() throws IOException {
    client.delete("/random-*");
  }

  @Test
  public void randomRequests() throws IOException {
    compareRandom(300);
  }

  @Test
  public void manyRandomRequests() throws IOException {
    SlowSuite.only();
    compareRandom(2000);
  }

  @Test
  public void theKnnOptionWithCollapseListsWholeGroups() throws IOException {
    String body =
        """
        {'knn': {'field': 'FIELD', %s, 'k': 5, 'num_candidates': 10000}, '_source': false,
         'collapse': {'field': 'tag', 'inner_hits': {'name': 'members', '_source': false}}}
        """;
    for (String index : List.of(ONE, ROUTED)) {
      JsonNode reply = assertLikeStock(index, json(body, NEAR), "v", "dense");
      assertThat(reply.at("/hits/hits/0/inner_hits/members/hits/total/value").asInt())
          .isGreaterThan(150);
    }
  }

  @Test
  public void aNestedKnnReadsItsFiltersAsSubsetKnnDoes() throws IOException {
    String inner = "'inner_hits': {'_source': false}";
    for (String filter :
        List.of(
            "{'bool': {'must_not': {'term': {'parts.side': 's0'}}}}",
            "{'nested': {'path': 'tags', 'query': {'term': {'tags.t': 2}}}}",
            "{'bool': {'should': [{'term': {'tag': 2}}, {'term': {'parts.side': 's2'}}]}}",
            "{'vector_range': {'field': 'parts.v', %s, 'similarity': 0.5}}".formatted(NEAR))) {
      String clause = "{'field': 'parts.v', %s, 'k': 10, 'filter': %s, ".formatted(NEAR, filter);
      String query =
          "{'_source': false, 'query': {'nested': {'path': 'parts', %s, 'query': {%s}}}}";
      String knn = clause + "'num_candidates': 10000";
      for (String index : List.of(ONE, SEVERAL)) {
        JsonNode expected =
            search(index, json(query, inner, "'subset_knn': " + clause + "'target_recall': 1}"));
        assertThat(Hit.all(expected)).hasSize(10);
        for (String body :
            List.of(
                json(query, inner, "'knn': " + knn + "}"),
                json("{'_source': false, 'knn': %s, %s}}", knn, inner))) {
          assertThat(difference(search(index, body).at("/hits/hits"), expected.at("/hits/hits")))
              .as(body)
              .isNull();
        }
      }
    }
  }

  @Test
  public void aNestedKnnFiltersByTheParentsCopyOfAChildsField() throws IOException {
    String fields =
        """
        'parts': {'type': 'nested', 'include_in_parent': true, 'properties': {'side': {'type': 'keyword'},
          'inner': {'type': 'nested', 'properties': {
            'v': {'type': 'stream_vector', 'dims': 2},
            'dense': {'type': 'dense_vector', 'dims': 2, 'index_options': {'type': 'hnsw'}}}}}}
        """;
    String part = "{'side': '%s', 'inner': {'v': %2$s, 'dense': %2$s}}";
    TestIndex.create(client, "test", "", fields)
        .add(
            0,
            1,
            _ ->
                json(
                    "{'parts': [%s, %s]}",
                    part.formatted("a", "[0, 1]"), part.formatted("b", "[1, 0]")));
    String body =
        "{'knn': {'field': 'parts.inner.FIELD', 'query_vector': [1, 0], 'filter': {'term': {'parts.side': 'a'}}}}";
    assertThat(Hit.all(assertLikeStock("test", json(body), "v", "dense")))
        .containsExactly(new Hit(0, 1));
  }

  @Test
  public void aNestedFilterThatCannotBeReadIsRefusedInEveryForm() throws IOException {
    String knn =
        """
        {'field': 'parts.v', %s, 'filter': {'function_score': {'weight': 2,
          'query': {'bool': {'should': [{'term': {'tag': 2}}, {'term': {'parts.side': 's2'}}]}}}}}
        """
            .formatted(NEAR);
    for (String form :
        List.of("{'knn': %s}", "{'query': {'nested': {'path': 'parts', 'query': {'knn': %s}}}}")) {
      assertRefused("POST", "/" + SEVERAL + "/_search", json(form, knn), "mixes fields");
    }
  }

  @Test
  public void aNestedQueryInAFilterListsItsInnerHits() throws IOException {
    String body =
        """
        {'query': {'%s': {'field': 'v', %s%s,
          'filter': {'nested': {'path': 'tags', 'query': {'term': {'tags.t': 2}}, 'inner_hits': {}}}}}}
        """;
    for (String request :
        List.of(
            json(body, "subset_knn", NEAR, ""),
            json(body, "vector_range", NEAR, ", 'similarity': 0.5"))) {
      assertThat(
              search(ONE, request).at("/hits/hits/0/inner_hits/tags/hits/hits/0/_source/t").asInt())
          .isEqualTo(2);
    }
  }

  @Test
  public void aFlatKnnBesideAFilterFindsTheMatch() throws IOException {
    String query =
        "{'bool': {'must': {'knn': {'field': 'FIELD', %s, 'k': 1}}, 'filter': {'term': {'n': 7}}}}";
    String body = json("{'query': %s}", query.formatted(NEAR));
    assertThat(Hit.ids(Hit.all(assertLikeStock(ONE, body, "flat", "dense_flat"))))
        .containsExactly(7);
    assertThat(explains(ONE, 7, body.replace("FIELD", "flat"))).isTrue();
  }

  @Test
  public void subsetKnnWithFromAndNoKFillsThePage() throws IOException {
    String query = json("{'subset_knn': {'field': 'v', %s, 'target_recall': 1}}", NEAR);
    String wrapped =
        json(
            "{'wrapper': {'query': '%s'}}",
            Base64.getEncoder().encodeToString(query.getBytes(StandardCharsets.UTF_8)));
    for (String index : List.of(ONE, ROUTED)) {
      List<Hit> twenty = Hit.all(search(index, json("{'size': 20, 'query': %s}", query)));
      for (String form :
          List.of(
              "'query': " + query,
              "'query': " + wrapped,
              "'retriever': {'standard': {'query': " + query + "}}")) {
        Hit.assertSame(
            Hit.all(search(index, json("{'from': 10, %s}", form))), twenty.subList(10, 20));
      }
    }
  }

  @Test
  public void subsetKnnBesideAnyRetrieverReachesTheEndOfThePage() throws IOException {
    String query = "{'subset_knn': {'field': 'v', %s, 'target_recall': 1MORE}}".formatted(NEAR);
    String knn = "'field': 'v', %s, 'k': 20, 'num_candidates': 10000".formatted(NEAR);
    String rescored =
        """
        {'rescorer': {'retriever': {'knn': {%s}},
          'rescore': {'window_size': 20, 'query': {'rescore_query': {'match_all': {}}}}}}
        """;
    for (String form :
        List.of(
            "'retriever': {'knn': {%s, 'filter': %s}}".formatted(knn, query),
            "'retriever': {'knn': {%s}}, 'post_filter': %s".formatted(knn, query),
            "'retriever': %s, 'post_filter': %s".formatted(rescored.formatted(knn), query))) {
      String body = json("{'from': 8, 'size': 2, %s}", form);
      for (String index : List.of(ONE, SEVERAL, ROUTED)) {
        assertThat(Hit.all(search(index, body.replace("MORE", ""))))
            .as(body)
            .hasSize(2)
            .isEqualTo(Hit.all(search(index, body.replace("MORE", json(", 'k': 10")))));
      }
    }
  }

  @Test
  public void explainThroughAFilteredAliasAgreesWithTheSearch() throws IOException {
    for (String type : List.of("subset_knn", "knn")) {
      String body =
          json("{'query': {'%s': {'field': 'v', %s, 'k': 10, 'num_candidates': 999}}}", type, NEAR);
      List<Integer> hits = Hit.ids(Hit.all(search(ONE + "-some", body)));
      assertThat(explains(ONE + "-some", hits.getLast(), body)).isTrue();
      assertThat(explains(ONE, hits.getLast(), body)).isFalse();
    }
  }

  @Test
  public void aRouterCountsEveryShardsMatchesOnRequest() throws IOException {
    String query = json("{'subset_knn': {'field': 'v', %s, 'k': 10}}", NEAR);
    assertThat(Topics.asked(search(ROUTED, json("{'query': %s}", query)))).isLessThan(4);
    assertThat(
            search(ROUTED, json("{'query': %s, 'track_total_hits': true}", query))
                .at("/hits/total/value")
                .asInt())
        .isEqualTo(40);
  }

  @Test
  public void aRouterLeavesTheTermStatisticsOfADfsSearchWhole() throws IOException {
    String range = "{'vector_range': {'field': 'v', %s, 'similarity': 0.4}}".formatted(NEAR);
    String body =
        json("{'query': {'bool': {'must': {'match': {'text': 'red'}}, 'filter': %s}}}", range);
    String path = "/" + ROUTED + "/_search?search_type=dfs_query_then_fetch";
    assertThat(Topics.asked(search(ROUTED, body))).isLessThan(4);
    assertThat(Hit.all(send(path, body)))
        .isNotEmpty()
        .isEqualTo(Hit.all(send(path + "&" + EVERY_SHARD, body)));
  }

  private static void compareRandom(int count) throws IOException {
    String seed = System.getProperty("tests.seed", "0");
    SplittableRandom random = new SplittableRandom(seed.hashCode() + count);
    List<String> faults = new ArrayList<>();
    int withHits = 0;
    int narrowed = 0;
    for (int i = 0; i < count; i++) {
      String target = TARGETS.get(random.nextInt(TARGETS.size()));
      long own = random.nextLong();
      String body = RandomSearch.forFreshet(own);
      JsonNode reply = search(target, body);
      JsonNode slow = theLongWay(target, body);
      boolean fewer = Topics.asked(reply) < Topics.asked(slow);
      withHits += reply.at("/hits/hits").isEmpty() ? 0 : 1;
      narrowed += fewer ? 1 : 0;
      if (fewer && isCountOfFewerShards(body, reply, slow)) {
        ((ObjectNode) reply.get("hits")).set("total", slow.at("/hits/total"));
      }
      String shortcut = fewer && failAlike(target, body, slow) ? null : difference(reply, slow);
      String stock = difference(slow, theLongWay(target, RandomSearch.forStock(own)));
      if (shortcut != null || stock != null) {
        faults.add(
            "%s: from the long way %s, from stock %s: %s%n"
                .formatted(target, shortcut, stock, body));
      }
    }
    assertThat(faults).as("differences under the seed " + seed).isEmpty();
    assertThat(withHits).isGreaterThan(count / 2);
    assertThat(narrowed).isGreaterThan(count / 50);
  }

  /** A query for the nearest matches k on each shard that is asked. */
  private static boolean isCountOfFewerShards(String body, JsonNode reply, JsonNode slow) {
    return !body.contains("track_total_hits")
        && reply.at("/hits/total/relation").asText().equals("gte")
        && reply.at("/hits/total/value").asInt() <= slow.at("/hits/total/value").asInt();
  }

  /**
   * Whether the request is refused for the reason that the long way has no hits. Elasticsearch
   * calls that a partial success if it has also asked a shard with nothing to fetch.
   */
  private static boolean failAlike(String target, String body, JsonNode slow) throws IOException {
    JsonNode reason = slow.at("/_shards/failures/0/reason/reason");
    return reason.isTextual()
        && slow.at("/hits/hits").isEmpty()
        && reason.equals(
            client
                .send("POST", "/" + target + "/_search", body)
                .body()
                .at("/error/root_cause/0/reason"));
  }

  /** Returns the reply for our field. */
  private static JsonNode assertLikeStock(String target, String body, String ours, String stock)
      throws IOException {
    JsonNode reply = search(target, body.replace("FIELD", ours));
    assertThat(difference(reply, theLongWay(target, body.replace("FIELD", ours)))).isNull();
    assertThat(difference(reply, search(target, body.replace("FIELD", stock)))).isNull();
    return reply;
  }

  private static boolean explains(String target, int id, String body) throws IOException {
    return client.post("/" + target + "/_explain/" + id, body).get("matched").asBoolean();
  }

  private static JsonNode search(String target, String body) throws IOException {
    return send("/" + target + "/_search", body);
  }

  /** An alias keeps the {@code knn} option to three rounds, and a router obeys a preference. */
  private static JsonNode theLongWay(String target, String body) throws IOException {
    return send(
        "/" + (target.equals(ONE) ? ONE + "-all" : target) + "/_search?" + EVERY_SHARD, body);
  }

  /** Of a refusal, this leaves what does not depend on the shard that was the first to fail. */
  private static JsonNode send(String path, String body) throws IOException {
    JsonNode reply = client.send("POST", path, body).body();
    if (reply.get("error") instanceof ObjectNode error) {
      error.retain("type", "phase");
    }
    return reply;
  }

  /** Where two replies first differ in what they found, or null. */
  private static String difference(JsonNode one, JsonNode other) {
    if (one.isFloatingPointNumber() && other.isFloatingPointNumber()) {
      return Math.abs(one.asDouble() - other.asDouble()) <= 5e-4
          ? null
          : ": " + one + " ≠ " + other;
    } else if (!one.isContainerNode()
        || one.getNodeType() != other.getNodeType()
        || one.size() != other.size()) {
      return one.equals(other) ? null : ": " + one + " ≠ " + other;
    }
    List<String> keys =
        one.isArray()
            ? IntStream.range(0, one.size()).mapToObj(Integer::toString).toList()
            : one.properties().stream().map(Map.Entry::getKey).toList();
    for (String key : keys) {
      String path =
          switch (key) {
            case "took" -> null;
            case "_shards" -> "/_shards/failed";
            case "_explanation" -> "/_explanation/value";
            default -> "/" + key;
          };
      String below = path == null ? null : difference(one.at(path), other.at(path));
      if (below != null) {
        return path + below;
      }
    }
    return null;
  }
}
