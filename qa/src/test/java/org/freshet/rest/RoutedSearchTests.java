package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.Before;
import org.junit.Test;

/** Searches and joins on an index with a router. */
public class RoutedSearchTests extends RestTestCase {
  private static final int SHARDS = 8;
  private static final int DOCUMENTS = 4000;
  private static final int QUERIES = 30;

  private TestIndex index;

  @Before
  public void fill() throws IOException {
    index = Topics.routed(client, "test", SHARDS, DOCUMENTS);
  }

  @Test
  public void theNearestComeFromFewShardsInEveryFormOfSearch() throws IOException {
    for (String type : List.of("subset_knn", "knn", "option", "retriever")) {
      Outcome outcome = search(index, type, "", _ -> true);
      assertThat(outcome.recall).as(type).isGreaterThanOrEqualTo(0.95);
      assertThat(outcome.asked).as(type).isLessThan(SHARDS / 2.0);
    }
    assertThat(search(index, "subset_knn", ", 'target_recall': 1", _ -> true).recall).isEqualTo(1);
    assertThat(
            search(
                    index,
                    "subset_knn",
                    ", 'filter': {'term': {'topic': 3}}",
                    id -> id % Topics.COUNT == 3)
                .recall)
        .isGreaterThanOrEqualTo(0.95);
    String few = "{'range': {'n': {'lt': 10}}}";
    String wrapped =
        "{'wrapper': {'query': '%s'}}"
            .formatted(
                Base64.getEncoder().encodeToString(json(few).getBytes(StandardCharsets.UTF_8)));
    for (String type : List.of("option", "retriever")) {
      for (String filter : List.of(few, wrapped)) {
        assertThat(search(index, type, ", 'filter': " + filter, id -> id < 10).recall).isEqualTo(1);
      }
    }

    JsonNode measured =
        client.post(
            index.path("_freshet/recall"),
            json("{'field': 'v', 'sample': 50, 'settings': [{'target_recall': 0.95}]}"));
    assertThat(measured.at("/results/0/recall").asDouble()).isGreaterThanOrEqualTo(0.95);
  }

  @Test
  public void eachIndexOfASearchKeepsToItsOwnShards() throws IOException {
    Topics.create(Topics.routed(client, "test-next", 5, 0), DOCUMENTS, DOCUMENTS + 500);
    TestIndex plain =
        TestIndex.create(client, "test-plain", "'number_of_shards': 2", Topics.FIELDS);
    Topics.create(plain, DOCUMENTS + 500, DOCUMENTS + 1000);
    TestIndex all = new TestIndex(client, "test*");
    Outcome outcome = search(all, DOCUMENTS + 1000, "subset_knn", "", _ -> true);
    assertThat(outcome.recall).isGreaterThanOrEqualTo(0.95);
    assertThat(outcome.asked).isLessThan(9);
    assertThat(search(all, DOCUMENTS + 1000, "option", "", _ -> true).recall)
        .isGreaterThanOrEqualTo(0.95);
  }

  @Test
  public void aRangeSkipsShardsAndWhenExactMissesNothing() throws IOException {
    int asked = 0;
    for (int id = 0; id < QUERIES; id++) {
      float[] query = Topics.vector(id);
      for (double radius : List.of(0.05, 0.7, 1.2)) {
        String range =
            Topics.query("vector_range", query, ", 'exact': true, 'similarity': " + radius);
        JsonNode reply =
            index.search(json("{'size': 0, 'query': {'bool': {'filter': %s}}}", range));
        assertThat(reply.at("/hits/total/value").asLong())
            .isEqualTo(
                IntStream.range(0, DOCUMENTS)
                    .filter(doc -> Topics.distance(query, doc) <= radius)
                    .count());
        asked += radius < 0.1 ? Topics.asked(reply) : 0;
      }
    }
    assertThat(asked).isLessThan(2 * QUERIES);
  }

  @Test
  public void whatNeedsEveryShardAsksEveryShard() throws IOException {
    String query = Topics.query("subset_knn", Topics.vector(0), ", 'k': 10");
    String knn = TestIndex.knnClause("v", Topics.vector(0), 10);
    for (String body :
        List.of(
            json("{'query': %s, 'aggs': {'all': {'global': {}}}}", query),
            json("{'query': %s, 'size': 11}", query),
            json("{'query': %s}", Topics.query("knn", Topics.vector(0), ", 'num_candidates': 5")),
            json("{'query': %s, 'indices_boost': [{'test': 2}]}", query),
            json("{'query': %s, 'sort': 'n'}", query),
            json("{'query': %s, 'post_filter': {'term': {'topic': 1}}}", query),
            json("{'query': {'bool': {'should': [%s, {'term': {'n': 1}}]}}}", query),
            json("{'knn': %s, 'query': {'term': {'n': 1}}}", knn))) {
      assertThat(Topics.asked(index.search(body))).as(body).isEqualTo(SHARDS);
    }
    String view = client.post(index.path("_pit?keep_alive=1m"), null).get("id").asText();
    assertThat(
            Topics.asked(
                client.post("/_search", json("{'query': %s, 'pit': {'id': '%s'}}", query, view))))
        .isEqualTo(SHARDS);
    assertThat(
            Topics.asked(
                client.post(index.path("_search?preference=mine"), json("{'query': %s}", query))))
        .isLessThan(SHARDS);
    assertRefused(
        "POST",
        index.path("_search"),
        json("{'query': %s}", Topics.query("subset_knn", new float[2], "")),
        "has [2] dimensions");
    assertRefused(
        "POST", index.path("_search"), json("{'query': {'freshet_shards': {}}}"), "is internal");
  }

  @Test
  public void joinsAndGroupsFindWhatTheyDoWithoutARouter() throws IOException {
    TestIndex plain = TestIndex.create(client, "test-plain", "", Topics.FIELDS);
    Topics.create(plain, 0, DOCUMENTS);
    for (String criterion : List.of("'similarity': 0.55", "'k': 2")) {
      String body =
          json(
              "{'field': 'v', 'size': 10000, 'filter': {'range': {'n': {'lt': 1500}}}, %s, 'exact': %%s}",
              criterion);
      Set<Set<String>> truth = pairs(plain, body.formatted(true));
      assertThat(truth).hasSizeGreaterThan(100);
      assertThat(pairs(index, body.formatted(true))).isEqualTo(truth);
      assertThat(pairs(index, body.formatted(false)).stream().filter(truth::contains))
          .hasSizeGreaterThan(truth.size() * 98 / 100);
    }
    String group = json("{'field': 'v', 'similarity': 0.5, 'exact': true, 'size': 10000}");
    assertThat(client.post(index.path("_freshet/group"), group).findValuesAsText("_id"))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(
            client.post(plain.path("_freshet/group"), group).findValuesAsText("_id"));
  }

  private static Set<Set<String>> pairs(TestIndex index, String body) throws IOException {
    return client
        .post(index.path("_freshet/join"), body)
        .get("pairs")
        .valueStream()
        .map(pair -> Set.copyOf(pair.findValuesAsText("_id")))
        .collect(Collectors.toSet());
  }

  private record Outcome(double recall, double asked) {}

  private static Outcome search(TestIndex index, String type, String more, IntPredicate eligible)
      throws IOException {
    return search(index, DOCUMENTS, type, more, eligible);
  }

  private static Outcome search(
      TestIndex index, int documents, String type, String more, IntPredicate eligible)
      throws IOException {
    double recall = 0;
    double asked = 0;
    for (int i = 0; i < QUERIES; i++) {
      float[] query = Topics.vector(500_000 + i);
      String knn = Topics.query("knn", query, ", 'k': 10, 'num_candidates': 15" + more);
      JsonNode reply =
          index.search(
              switch (type) {
                case "option" -> knn;
                case "retriever" -> json("{'retriever': %s}", knn);
                default -> json("{'query': %s}", Topics.query(type, query, more));
              });
      assertThat(Hit.all(reply)).hasSize(10);
      recall +=
          Hit.recall(
              Hit.all(reply),
              10,
              IntStream.range(0, documents).filter(eligible),
              id -> -Topics.distance(query, id));
      asked += Topics.asked(reply);
    }
    return new Outcome(recall / QUERIES, asked / QUERIES);
  }
}
