package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Elasticsearch's own {@code knn} as one search for the shard. A {@code dense_vector} with the same
 * vectors says what each request should return.
 */
public class ShardKnnTests extends RestTestCase {
  private static final int DIMS = 8;
  private static final int COUNT = 300;
  private static final String SEARCH = "SubsetKnn(";
  private static final List<float[]> DATA = new Vectors().units(COUNT + 1, DIMS);
  private static final String QUERY = Vectors.base64(DATA.getLast());

  /** One of one shard and one of three, with three segments to a shard. */
  private static List<TestIndex> indices;

  @BeforeClass
  public static void fill() throws IOException {
    indices = List.of(fill("twins-one", 1), fill("twins-three", 3));
  }

  private static TestIndex fill(String name, int shards) throws IOException {
    String twins =
        """
        'v': {'type': 'stream_vector', 'dims': 8, 'similarity': 'l2_norm'},
        'dense': {'type': 'dense_vector', 'dims': 8, 'similarity': 'l2_norm', 'index_options': {'type': 'hnsw'}}
        """;
    String fields =
        """
        %1$s, 'n': {'type': 'integer'}, 'other': {'type': 'alias', 'path': 'v'},
        'parts': {'type': 'nested', 'properties': {%1$s, 'side': {'type': 'keyword'}}}
        """;
    TestIndex index =
        TestIndex.create(client, name, "'number_of_shards': " + shards, json(fields, twins));
    for (int from = 0; from < COUNT; from += COUNT / 3) {
      index.add(from, from + COUNT / 3, ShardKnnTests::document);
    }
    client.put(
        index.path("_alias/" + name + "-late"), json("{'filter': {'range': {'n': {'gte': 200}}}}"));
    return index;
  }

  private static Object document(int id) {
    float[] own = DATA.get(id);
    float[] opposite = Vectors.scaled(own, -0.9);
    List<Object> parts =
        List.of(
            Map.of("v", own, "dense", own, "side", 0),
            Map.of("v", opposite, "dense", opposite, "side", 1));
    return Map.of("v", own, "dense", own, "n", id, "parts", parts);
  }

  @AfterClass
  public static void deleteIndices() throws IOException {
    client.delete("/twins-*");
  }

  @Test
  public void allThreeFormsSearchTheShardWithEachOption() throws IOException {
    for (String form : List.of("'knn': %s", "'query': {'knn': %s}", "'retriever': {'knn': %s}")) {
      for (String option :
          List.of(
              "",
              ", 'filter': {'range': {'n': {'lt': 120}}}",
              ", 'filter': [{'range': {'n': {'gte': 0}}}, {'terms': {'n': [3, 150, 299]}}]",
              ", 'similarity': 0.7",
              ", 'rescore_vector': {'oversample': 2.5}",
              ", 'rescore_vector': {'oversample': 2.5}, 'similarity': 0.7",
              ", '_name': 'near'")) {
        assertLikeStock(form.formatted(knn("FIELD", option)));
      }
    }
  }

  @Test
  public void boostsNamesAndDefaultsAreKept() throws IOException {
    String named =
        ", 'boost': 3, '_name': 'near', 'filter': {'range': {'n': {'lt': 99, '_name': 'early'}}}";
    String noK = json("{'field': 'FIELD', 'query_vector': '%s', 'num_candidates': 300}", QUERY);
    for (String form : List.of("'knn': %s", "'query': {'knn': %s}")) {
      assertLikeStock(form.formatted(knn("FIELD", ", 'boost': 3")));
      assertLikeStock(form.formatted(knn("FIELD", named)));
      assertLikeStock(form.formatted(knn("FIELD", "")) + ", 'indices_boost': [{'twins-*': 2}]");
      assertLikeStock(form.formatted(noK));
      assertLikeStock(form.formatted(noK) + ", 'size': 23");
    }
    String defaults = json("{'field': 'other', 'query_vector': '%s'}", QUERY);
    assertThat(
            profile(indices.getFirst().name(), "'size': 20, 'query': {'knn': " + defaults + "}")
                .toString())
        .contains("k=20, Candidates[count=30]");
    assertThat(
            search(indices.getFirst().name(), "'size': 0, 'query': {'knn': " + noK + "}", "v")
                .at("/hits/total/value"))
        .isEqualTo(
            search(indices.getFirst().name(), "'size': 0, 'query': {'knn': " + noK + "}", "dense")
                .at("/hits/total/value"));
  }

  @Test
  public void theQueryIsReachedWithinCompoundQueries() throws IOException {
    String knn = "{'knn': " + knn("FIELD", "") + "}";
    String sorted = ", 'sort': ['n']";
    for (String body :
        List.of(
            "'query': {'bool': {'should': [%s, {'term': {'n': {'value': 7, 'boost': 5}}}]}}",
            "'query': {'bool': {'must_not': %s}}" + sorted,
            "'query': {'constant_score': {'filter': %s}}" + sorted,
            "'query': {'dis_max': {'queries': [{'bool': {'must': %s, 'boost': 2}}]}}",
            "'query': {'boosting': {'positive': %s, 'negative': {'range': {'n': {'lt': 150}}}, 'negative_boost': 0.5}}",
            "'query': {'function_score': {'query': %s, 'weight': 2}}",
            "'post_filter': %s" + sorted,
            "'query': {'knn': " + knn("FIELD", ", 'filter': %s") + "}",
            "'query': %s, 'knn': " + knn("FIELD", ", 'filter': {'term': {'n': 7}}"))) {
      assertLikeStock(body.formatted(knn));
    }
  }

  @Test
  public void nestedVectorsGiveParentsAndInnerHits() throws IOException {
    for (String filter :
        List.of("[]", "{'range': {'n': {'lt': 120}}}", "{'term': {'parts.side': 1}}")) {
      String option = ", 'filter': " + filter;
      String inner = "'inner_hits': {'_source': false}";
      assertLikeStock("'knn': " + knn("parts.FIELD", option + ", " + inner));
      assertLikeStock(
          "'query': {'nested': {'path': 'parts', %s, 'query': {'knn': %s}}}"
              .formatted(inner, knn("parts.FIELD", option)));
    }
  }

  @Test
  public void anAliasFiltersBeforeTheNearestAreChosenAndAfter() throws IOException {
    String knn = knn("FIELD", "");
    for (TestIndex index : indices) {
      for (String body :
          List.of(
              "'knn': " + knn,
              "'query': {'knn': " + knn + "}",
              "'query': {'bool': {'should': [{'term': {'n': 7}}, {'knn': " + knn + "}]}}")) {
        assertLikeStock(index.name() + "-late", body);
        assertThat(Hit.ids(Hit.all(search(index.name() + "-late", body, "v"))))
            .hasSizeGreaterThanOrEqualTo(5)
            .allMatch(id -> id >= 200);
      }
    }
  }

  @Test
  public void aVectorCanBeLookedUp() throws IOException {
    String knn =
        """
        {'field': 'FIELD', 'k': 5, 'num_candidates': 300,
         'query_vector_builder': {'lookup': {'index': 'twins-one', 'id': '9', 'path': 'dense'}}}
        """;
    assertLikeStock("'knn': " + knn);
    assertLikeStock("'query': {'knn': " + knn + "}");
  }

  @Test
  public void theProfileSumsTheWorkOfTheShard() throws IOException {
    for (String option : List.of("", ", 'similarity': 0.7")) {
      for (JsonNode shard : profile("twins-three", "'knn': " + knn("v", option)).get("shards")) {
        JsonNode knn = shard.at("/dfs/knn/0");
        Work work = Work.in(knn);
        assertThat(work.scoredBySegment()).hasSize(3);
        assertThat(work.scored())
            .isPositive()
            .isEqualTo(work.scoredBySegment().stream().mapToLong(Long::longValue).sum());
        assertThat(knn.get("vector_operations_count").asLong())
            .isEqualTo(work.scored() + work.rescored());
      }
    }
  }

  @Test
  public void multiSearchScrollsAndTheRequestCacheSeeTheSameHits() throws IOException {
    TestIndex index = indices.getLast();
    String body = json("{'size': 15, 'query': {'knn': %s}}", knn("v", ""));
    List<Hit> hits = Hit.all(index.search(body));
    String option = json("{'profile': true, 'knn': %s}", knn("v", ""));
    JsonNode both = client.post(index.path("_msearch"), "{}\n" + body + "\n{}\n" + option + "\n");
    assertThat(Hit.all(both.at("/responses/0"))).isEqualTo(hits);
    assertThat(Hit.all(both.at("/responses/1"))).isEqualTo(hits.subList(0, 5));
    assertThat(both.at("/responses/1/profile").toString()).contains(SEARCH);

    for (int i = 0; i < 2; i++) {
      assertThat(Hit.all(client.post(index.path("_search?request_cache=true"), body)))
          .isEqualTo(hits);
    }
    assertThat(client.get(index.path("_stats")).at("/_all/total/request_cache/hit_count").asInt())
        .isEqualTo(3);

    String page = json("{'size': 8, 'explain': true, 'query': {'knn': %s}}", knn("v", ""));
    String id = client.post(index.path("_search?scroll=1m"), page).get("_scroll_id").asText();
    JsonNode second = client.post("/_search/scroll", Map.of("scroll_id", id));
    assertThat(Hit.all(second)).isEqualTo(hits.subList(8, 15));
    assertThat(second.at("/hits/hits/0/_explanation").toString()).contains("plan=");
  }

  @Test
  public void aLoneOptionOnOneShardTakesOneRoundAndRepliesTheSame() throws IOException {
    TestIndex index = indices.getFirst();
    String option = ", 'boost': 2, '_name': 'near', 'filter': {'range': {'n': {'lt': 120}}}";
    String body = "'from': 1, 'knn': " + knn("FIELD", option);
    // A timeout keeps a request to its three rounds, of which two count as queries.
    String slow = body + ", 'timeout': '1h'";
    long before = queries(index);
    ObjectNode quick = (ObjectNode) search(index.name(), body, "v");
    assertThat(queries(index) - before).isEqualTo(1);
    ObjectNode stock = (ObjectNode) search(index.name(), slow, "v");
    assertThat(queries(index) - before).isEqualTo(3);
    search(index.name(), body, "dense");
    assertThat(queries(index) - before).isEqualTo(5);
    assertThat(Hit.all(quick)).hasSize(4);
    assertThat(quick.<JsonNode>without("took")).isEqualTo(stock.without("took"));

    for (String bad :
        List.of(
            "'knn': {'field': 'v', 'query_vector': [1, 0]}",
            "'knn': " + knn("v", ", 'filter': {'term': {'n': 'many'}}"),
            "'size': 10001, 'knn': " + knn("v", ""))) {
      JsonClient.Reply refusal = client.send("POST", index.path("_search"), json("{%s}", bad));
      assertThat(refusal.status()).isEqualTo(400);
      assertThat(refusal)
          .isEqualTo(
              client.send("POST", index.path("_search"), json("{%s, 'timeout': '1h'}", bad)));
    }
  }

  private static long queries(TestIndex index) throws IOException {
    return client.get(index.path("_stats/search")).at("/_all/total/search/query_total").asLong();
  }

  /** There are as many candidates as documents, so that both fields find the true nearest. */
  private static String knn(String field, String options) {
    return json(
        "{'field': '%s', 'query_vector': '%s', 'k': 5, 'num_candidates': 600%s}",
        field, QUERY, options);
  }

  /** Sends the members of a request, with the field's name in place of {@code FIELD}. */
  private static JsonNode search(String target, String members, String field) throws IOException {
    return client.post(
        "/" + target + "/_search", json("{'_source': false, %s}", members.replace("FIELD", field)));
  }

  private static JsonNode profile(String target, String members) throws IOException {
    return search(target, members + ", 'profile': true", "v").get("profile");
  }

  private static void assertLikeStock(String members) throws IOException {
    for (TestIndex index : indices) {
      assertLikeStock(index.name(), members);
    }
  }

  private static void assertLikeStock(String target, String members) throws IOException {
    JsonNode stock = search(target, members + ", 'profile': true", "dense");
    assertThat(stock.get("profile").toString()).as(members).doesNotContain(SEARCH);
    assertThat(Hit.all(stock)).as(members).isNotEmpty();
    assertThat(profile(target, members).toString()).as(members).contains(SEARCH);

    JsonNode hits = search(target, members, "v").get("hits");
    for (String member : List.of("_id", "total", "matched_queries", "_nested")) {
      assertThat(hits.findValues(member))
          .as("%s for %s on %s", member, members, target)
          .isEqualTo(stock.get("hits").findValues(member));
    }
    List<JsonNode> scores = stock.get("hits").findValues("_score");
    for (int i = 0; i < scores.size(); i++) {
      assertThat(hits.findValues("_score").get(i).asDouble())
          .as(members)
          .isCloseTo(scores.get(i).asDouble(), within(2e-3));
    }
  }
}
