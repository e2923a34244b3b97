package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** {@code _freshet/join}, against brute force. */
public class JoinTests extends PairsTestCase {
  private record Pair(int left, int right, double score) {
    List<Integer> ordered() {
      return List.of(left, right);
    }

    List<Integer> unordered() {
      return List.of(Math.min(left, right), Math.max(left, right));
    }
  }

  /** All pages. They go on from the cursor alone, and from the whole body, by turns. */
  private static List<Pair> join(TestIndex index, String members, int size) throws IOException {
    List<Pair> pairs = new ArrayList<>();
    String body = "'field': 'v', 'size': " + size + ", " + members;
    String request = body;
    for (int page = 0; ; page++) {
      JsonNode reply = client.post(index.path("_freshet/join"), json("{%s}", request));
      reply
          .get("pairs")
          .forEach(
              pair ->
                  pairs.add(
                      new Pair(
                          pair.at("/left/_id").asInt(),
                          pair.at("/right/_id").asInt(),
                          pair.get("_score").asDouble())));
      if (!reply.has("cursor")) {
        assertThat(page == 0 || !reply.get("pairs").isEmpty()).as("a cursor means more").isTrue();
        return pairs;
      }
      assertThat(reply.get("pairs")).hasSize(size);
      request =
          (page % 2 == 0 ? "" : body + ", ") + "'cursor': '" + reply.get("cursor").asText() + "'";
    }
  }

  private static List<List<Integer>> bruteForce(
      List<float[]> left, List<float[]> right, double least, BiPredicate<Integer, Integer> wanted) {
    List<List<Integer>> pairs = new ArrayList<>();
    for (int a = 0; a < left.size(); a++) {
      for (int b = 0; b < right.size(); b++) {
        if (wanted.test(a, b) && Similarity.dot(left.get(a), right.get(b)) >= least) {
          pairs.add(List.of(a, b));
        }
      }
    }
    return pairs;
  }

  @Test
  public void aSelfJoinGivesEachPairOnceWhateverThePageSize() throws IOException {
    assertSelfJoin("auto");
  }

  @Test
  public void soDoesASelfJoinOfGraphs() throws IOException {
    assertSelfJoin("lvq_graph");
  }

  private void assertSelfJoin(String type) throws IOException {
    List<float[]> data = withNearCopies(5000);
    TestIndex index = index("test", 3, Similarity.COSINE, type);
    index.add(data, 1);
    index.delete(0, 50);
    List<List<Integer>> expected = bruteForce(data, data, 0.95, (a, b) -> a >= 50 && a < b);
    List<Pair> exact = join(index, "'similarity': 0.95, 'exact': true", 10_000);
    assertThat(exact.stream().map(Pair::unordered).sorted(BY_IDS).toList()).isEqualTo(expected);
    assertThat(join(index, "'similarity': 0.95, 'exact': true", 97))
        .zipSatisfy(
            exact,
            (paged, whole) -> {
              assertThat(paged.ordered()).isEqualTo(whole.ordered());
              Hit.assertSameScore(paged.score, whole.score);
            });
    exact.forEach(
        pair ->
            assertThat(pair.score)
                .isCloseTo(
                    Similarity.COSINE.score(data.get(pair.left), data.get(pair.right)),
                    within(1e-5)));

    List<List<Integer>> found =
        join(index, "'similarity': 0.95", 1000).stream().map(Pair::unordered).toList();
    assertThat(found).doesNotHaveDuplicates().hasSizeGreaterThan(expected.size() * 99 / 100);
    assertThat(new HashSet<>(expected).containsAll(found)).isTrue();
  }

  private static final Comparator<List<Integer>> BY_IDS =
      Comparator.<List<Integer>, Integer>comparing(List::getFirst).thenComparing(List::getLast);

  @Test
  public void twoIndicesWithAFilterOnEachSide() throws IOException {
    List<float[]> data = withNearCopies(1200);
    TestIndex left = index("test-left", 2, Similarity.COSINE);
    left.add(data.subList(0, 700), 2);
    TestIndex right =
        TestIndex.create(
            client,
            "test-right",
            "'number_of_shards': 3",
            json("'w': {'type': 'stream_vector', 'dims': %d}, 'n': {'type': 'integer'}", DIMS));
    right.add(0, data.size(), id -> Map.of("w", data.get(id), "n", id));
    client.put(right.path("_alias/test-alias"), json("{'filter': {'range': {'n': {'lt': 1100}}}}"));
    String members =
        """
        'similarity': 0.9, 'filter': [{'range': {'n': {'gte': 100}}}],
        'right': {'index': 'test-alias', 'field': 'w', 'filter': {'range': {'n': {'gte': 400}}}}
        """;
    assertThat(join(left, members, 150).stream().map(Pair::ordered).sorted(BY_IDS).toList())
        .isEqualTo(
            bruteForce(
                data.subList(0, 700), data, 0.9, (a, b) -> a >= 100 && b >= 400 && b < 1100));
    assertThat(join(left, "'similarity': 0.9, 'filter': {'match_none': {}}", 10)).isEmpty();
  }

  @Test
  public void byKEachDocumentGetsItsNearestOthersBestFirst() throws IOException {
    List<float[]> data = withNearCopies(400);
    TestIndex index = index("test", 3, Similarity.L2_NORM);
    index.add(data, 2);
    for (String members :
        List.of("'k': 3", "'k': 3, 'exact': true", "'k': 3, 'similarity': 0.25")) {
      List<Pair> pairs = join(index, members, 100);
      for (int id = 0; id < data.size(); id++) {
        int left = id;
        double[] expected =
            IntStream.range(0, data.size())
                .filter(other -> other != left)
                .mapToDouble(other -> -Similarity.L2_NORM.score(data.get(left), data.get(other)))
                .sorted()
                .map(score -> -score)
                .filter(score -> !members.contains("similarity") || score >= 1 / (1 + 0.25 * 0.25))
                .limit(3)
                .toArray();
        assertThat(
                pairs.stream()
                    .filter(pair -> pair.left == left && pair.right != left)
                    .mapToDouble(Pair::score)
                    .toArray())
            .as(members)
            .containsExactly(expected, within(1e-4));
      }
    }
  }

  @Test
  public void pagesSeeOnePointInTimeUntilTheJoinEnds() throws IOException {
    TestIndex index = index("test", 2, Similarity.COSINE);
    index.add(Collections.nCopies(30, vectors.unit(DIMS)), 1);
    String route = index.path("_freshet/join");
    JsonNode first = client.post(route, json("{'field': 'v', 'similarity': 1, 'size': 10}"));
    assertThat(openContexts()).isEqualTo(2);
    index.delete(0, 30);
    index.merge();

    String cursor = first.get("cursor").asText();
    assertRefused(
        "POST",
        route,
        json("{'cursor': '%s', 'similarity': 0.5}", cursor),
        "[similarity] must be [1] as in the cursor's join");
    String rest = json("{'cursor': '%s', 'size': 1000}", cursor);
    assertThat(client.post(route, rest).get("pairs")).hasSize(30 * 29 / 2 - 10);
    JsonClient.Reply again = client.send("POST", route, rest);
    assertThat(again.status()).isEqualTo(404);
    assertThat(again.body().toString()).contains("the [cursor] has expired");
  }

  @Test
  public void aMissingShardIsAnErrorNotASmallerAnswer() throws IOException {
    float[] vector = vectors.unit(DIMS);
    for (String name : List.of("test-a", "test-b")) {
      index(name, 1, Similarity.COSINE).add(Collections.nCopies(5, vector), 1);
    }
    String body = json("{'field': 'v', 'similarity': 0.5, 'size': 1}");
    String cursor = client.post("/test-a,test-b/_freshet/join", body).get("cursor").asText();
    client.delete("/test-b");
    assertThat(client.send("POST", "/test-a/_freshet/join", Map.of("cursor", cursor)).status())
        .isEqualTo(404);
    client.delete("/test-a");

    index("test-c", 1, Similarity.COSINE).add(Collections.nCopies(5, vector), 1);
    client.put(
        "/test-red?wait_for_active_shards=0",
        json("{'settings': {'routing.allocation.require._name': 'nowhere'}}"));
    for (String route : List.of("join", "group")) {
      assertThat(client.send("POST", "/test-*/_freshet/" + route, body).status()).isEqualTo(503);
    }
  }

  @Test
  public void badRequestsNameTheirCause() throws IOException {
    TestIndex index = index("test", 1, Similarity.COSINE);
    index("test-l2", 1, Similarity.L2_NORM);
    TestIndex.create(
        client,
        "test-other",
        "",
        json(
            "'v': {'type': 'stream_vector', 'dims': 3}, 'parts': {'type': 'nested', 'properties': {'v': {'type': 'stream_vector', 'dims': 3}}}"));
    String table =
        """
        'k': 1 | [field] is required
        'field': 'v' | takes [similarity], [k] or both
        'field': 'v', 'similarity': 1.1 | between -1 and 1 under [cosine] but was [1.1]
        'field': 'v', 'k': 10001 | [k] must be an integer between 1 and 10000 but was [10001]
        'field': 'v', 'k': 1, 'size': 10001 | [size] must be an integer between 1 and 10000
        'field': 'v', 'k': 1, 'keep_alive': '0s' | [keep_alive] must be at least 1s
        'field': 'v', 'k': 1, 'keep_alive': '9d' | is too large
        'field': 'v', 'k': 1, 'limit': 1 | unknown parameter [limit] with value [1]
        'field': 'v', 'k': 1, 'right': {'size': 1} | unknown parameter [right.size] with value [1]
        'field': 'v', 'k': 1, 'right': 'test' | [right] must be an object but was [test]
        'field': 'v', 'k': 1, 'filter': {'nope': {}} | unknown query [nope]
        'field': 'n', 'k': 1 | but [n] is of type [integer]
        'field': 'absent', 'k': 1 | field [absent] is not mapped in [test]
        'field': 'v', 'k': 1, 'right': {'index': 'test-l2'} | similarity [cosine], but the right field [v] has 16 dimensions and similarity [l2_norm]
        'field': 'v', 'k': 1, 'right': {'index': 'test-other'} | the right field [v] has 3 dimensions
        'field': 'v', 'k': 1, 'right': {'index': ['test', 'test-l2']} | in [test] but 16 dimensions and similarity [l2_norm] in [test-l2]
        'field': 'v', 'k': 1, 'right': {'index': 'test-other', 'field': 'parts.v'} | the right field [parts.v] has 3 dimensions
        'field': 'v', 'k': 1, 'right': {'index': 'far:test'} | [far:test] is of another
        'cursor': 'e30' | [cursor] is not one that a join has returned
        """;
    for (String row : table.lines().toList()) {
      String[] sides = row.split(" \\| ", 2);
      assertRefused("POST", index.path("_freshet/join"), json("{%s}", sides[0]), sides[1]);
    }
    assertRefused(
        "POST",
        index.path("_search"),
        json("{'aggs': {'a': {'freshet_pairs': {}}}}"),
        "is internal");
    String valid = json("{'field': 'v', 'k': 1}");
    assertThat(client.send("POST", "/test-absent/_freshet/join", valid).status()).isEqualTo(404);
    assertThat(client.post("/test-absent*/_freshet/join", valid).toString())
        .isEqualTo(json("{'pairs':[]}"));
  }
}
