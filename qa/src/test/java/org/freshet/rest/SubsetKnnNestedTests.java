package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.rest.Similarity.COSINE;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.Before;
import org.junit.Test;

/** {@code subset_knn} on 200 parents, each with 50 nearly equal nested vectors. */
public class SubsetKnnNestedTests extends SubsetKnnTestCase {
  private static final int PARENTS = 200;
  private static final int CHILDREN = 50;
  private static final int K = 20;
  private static final IntPredicate ALL = _ -> true;

  private final List<List<float[]>> children =
      vectors.units(PARENTS, DIMS).stream()
          .map(centre -> Stream.generate(() -> unitNear(centre)).limit(CHILDREN).toList())
          .toList();
  private final float[] query = vectors.unit(DIMS);
  private TestIndex index;

  @Before
  public void findIndex() throws IOException {
    String properties =
        """
        'n': {'type': 'integer'}, '@timestamp': {'type': 'date'},
        'tag': {'type': 'nested', 'properties': {'t': {'type': 'integer'}}},
        'part': {'type': 'nested', 'properties': {'v': %s, 'c': {'type': 'integer'},
          'at': {'type': 'date'}, 'mark': {'type': 'keyword', 'doc_values': false}}}
        """;
    index =
        shared(
            "",
            json(properties, field(DIMS, COSINE)),
            created -> created.add(0, PARENTS, this::parent));
  }

  /** Elasticsearch leaves a nearly unit vector as it is, which would put its score slightly off. */
  private float[] unitNear(float[] centre) {
    float[] point = vectors.near(centre, 0.02);
    return Vectors.scaled(point, 1 / Math.sqrt(Similarity.dot(point, point)));
  }

  private Object parent(int id) {
    List<?> parts = IntStream.range(0, CHILDREN).mapToObj(c -> child(id, c)).toList();
    return Map.of("n", id, "@timestamp", time(id), "tag", Map.of("t", id % 2), "part", parts);
  }

  private Object child(int id, int c) {
    String vector = Vectors.base64(children.get(id).get(c));
    return c < 5
        ? Map.of("v", vector, "c", c, "at", time(c), "mark", "x")
        : Map.of("v", vector, "c", c, "at", time(c));
  }

  private static long time(int step) {
    return 1_700_000_000_000L + step;
  }

  @Test
  public void twentyParentsAreEachScoredByTheirBestChild() throws IOException {
    assertBest(index, ALL, ALL);
    JsonNode reply = index.search(body(nested(clause("part.v", query)), "'profile': true"));
    assertThat(reply.get("profile").toString()).contains("plan=");
  }

  @Test
  public void filtersApplyToParentsOrChildrenByTheirFields() throws IOException {
    String parents = "{'bool': {'must_not': {'range': {'n': {'lt': 150}}}}}";
    String parts = "{'bool': {'must_not': {'range': {'part.c': {'lt': 47}}}}}";
    assertBest(index, id -> id >= 150, ALL, "'filter': " + parents);
    assertBest(index, ALL, c -> c >= 47, "'filter': " + parts);
    assertBest(index, id -> id >= 150, c -> c >= 47, json("'filter': [%s, %s]", parents, parts));
    assertBest(index, ALL, c -> c < 5, "'filter': {'exists': {'field': 'part.mark'}}");
    assertBest(index, id -> id == 3 || id == 4, ALL, "'filter': {'ids': {'values': [3, 4]}}");
    String tagged = "'filter': {'nested': {'path': 'tag', 'query': {'term': {'tag.t': 1}}}}";
    assertBest(index, id -> id % 2 == 1, ALL, tagged);

    String both = json("{'bool': {'filter': [%s, %s]}}", parents, parts);
    assertBest(index, id -> id >= 150, c -> c >= 47, "'filter': " + both);

    String mixed = json("'filter': {'function_score': {'query': %s, 'weight': 2}}", both);
    String request = body(nested(clause("part.v", query, mixed)));
    assertRefused(
        "POST", index.path("_search"), request, "mixes fields of the nested object [part]");
  }

  @Test
  public void timeRangesAndAliasesApplyToo() throws IOException {
    assertBest(index, id -> id < 40, ALL, json("'time_range': {'lt': %d}", time(40)));
    assertBest(
        index, ALL, c -> c < 2, json("'time_range': {'field': 'part.at', 'lt': %d}", time(2)));
    client.put(index.path("_alias/few-" + type), json("{'filter': {'range': {'n': {'lt': 25}}}}"));
    assertBest(new TestIndex(client, "few-" + type), id -> id < 25, ALL);
  }

  @Test
  public void aFilterOnAMiddleLevelReachesTheVectorsBelowIt() throws IOException {
    String properties =
        "'a': {'type': 'nested', 'properties': {'b': {'type': 'nested', 'properties': {'v': %s}}}}";
    TestIndex deep = TestIndex.create(client, "test", "", json(properties, field(DIMS, COSINE)));
    deep.add(
        0,
        5,
        id ->
            Map.of(
                "a",
                List.of(
                    Map.of("m", 0, "b", Map.of("v", query)),
                    Map.of("m", 1, "b", Map.of("v", children.get(id).getFirst())))));
    String inner =
        json(
            "{'nested': {'path': 'a.b', 'query': %s}}",
            clause("a.b.v", query, "'filter': {'term': {'a.m': 1}}"));
    for (String request : List.of(inner, json("{'nested': {'path': 'a', 'query': %s}}", inner))) {
      assertThat(search(deep, 10, request))
          .hasSize(5)
          .allSatisfy(
              hit ->
                  assertThat(hit.score())
                      .isCloseTo(best(c -> c == 0).applyAsDouble(hit.id()), within(1e-5)));
    }
  }

  @Test
  public void aNestedFieldNeedsANestedQueryAndAGivenVector() throws IOException {
    String path = index.path("_search");
    assertRefused(
        "POST", path, body(clause("part.v", query)), "[nested] query with the path [part]");
    String like = nested("{'subset_knn': {'field': 'part.v', 'like': {'id': '1'}}}");
    assertRefused("POST", path, body(like), "has [50] vectors in the nested field [part.v]");
  }

  private static String nested(String clause) {
    return json(
        "{'nested': {'path': 'part', 'query': %s, 'inner_hits': {'size': 1, '_source': false}}}",
        clause);
  }

  private IntToDoubleFunction best(IntPredicate parts) {
    return id ->
        IntStream.range(0, CHILDREN)
            .filter(parts)
            .mapToDouble(c -> COSINE.score(query, children.get(id).get(c)))
            .max()
            .orElseThrow();
  }

  private void assertBest(
      TestIndex target, IntPredicate parents, IntPredicate parts, String... options)
      throws IOException {
    JsonNode reply = target.search(body(nested(clause("part.v", query, options)), "'size': " + K));
    assertThat(assertFills(Hit.all(reply), K, PARENTS, parents, best(parts)))
        .as("recall with %s", List.of(options))
        .isGreaterThanOrEqualTo(0.95);
    for (JsonNode hit : reply.at("/hits/hits")) {
      assertThat(hit.get("_score").asDouble())
          .isCloseTo(best(parts).applyAsDouble(hit.get("_id").asInt()), within(1e-5));
      JsonNode inner = hit.at("/inner_hits/part");
      Hit.assertSameScore(inner.at("/hits/hits/0/_score").asDouble(), hit.get("_score").asDouble());
      assertThat(total(inner)).isEqualTo(IntStream.range(0, CHILDREN).filter(parts).count());
    }
  }
}
