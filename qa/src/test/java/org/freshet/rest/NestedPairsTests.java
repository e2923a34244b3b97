package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.Before;
import org.junit.Test;

/** Joins and groups of documents with several vectors each, against brute force. */
public class NestedPairsTests extends PairsTestCase {
  private static final int DOCS = 240;
  private static final int DELETED = 10;
  private static final double LEAST = 0.95;

  /** By id. Some have none, and the last few are copies of earlier ones. */
  private final List<List<float[]>> chunks = new ArrayList<>();

  private TestIndex index;

  @Before
  public void load() throws IOException {
    List<float[]> data = withNearCopies(3 * DOCS);
    Collections.shuffle(data, new Random(1));
    for (int id = 0, next = 0; id < DOCS; next += id++ % 5) {
      chunks.add(id < DOCS - 10 ? data.subList(next, next + id % 5) : chunks.get(id - 100));
    }
    String chunk =
        "'v': {'type': 'stream_vector', 'dims': "
            + DIMS
            + "}, 'terms': {'type': 'stream_sparse_vector'}";
    index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 2",
            json(
                "'n': {'type': 'integer'}, 'chunks': {'type': 'nested', 'properties': {%s}}",
                chunk));
    for (int first = 0; first < DOCS; first += DOCS / 2) {
      index.add(
          first,
          first + DOCS / 2,
          id ->
              Map.of(
                  "n",
                  id,
                  "chunks",
                  chunks.get(id).stream()
                      .map(v -> Map.of("v", v, "terms", List.of("t" + id / 2)))
                      .toList()));
    }
    index.delete(0, DELETED);
  }

  /** The cosine of their two nearest chunks. */
  private double best(int a, int b) {
    return best(chunks.get(a), chunks.get(b));
  }

  private static double best(List<float[]> left, List<float[]> right) {
    return left.stream()
        .flatMapToDouble(one -> right.stream().mapToDouble(other -> Similarity.dot(one, other)))
        .max()
        .orElse(Double.NEGATIVE_INFINITY);
  }

  private List<JsonNode> join(String members) throws IOException {
    List<JsonNode> pairs = new ArrayList<>();
    for (String body = json("{'size': 23, %s}", members); ; ) {
      JsonNode reply = client.post(index.path("_freshet/join"), body);
      reply.get("pairs").forEach(pairs::add);
      if (!reply.has("cursor")) {
        return pairs;
      }
      body = json("{'cursor': '%s'}", reply.get("cursor").asText());
    }
  }

  private static int id(JsonNode pair, String side) {
    return pair.at("/" + side + "/_id").asInt();
  }

  private static Set<Integer> ids(JsonNode pair) {
    return Set.of(id(pair, "left"), id(pair, "right"));
  }

  @Test
  public void parentsArePairedOnceAndGroupedByTheirNearestChildren() throws IOException {
    List<Set<Integer>> expected = new ArrayList<>();
    List<Set<Integer>> groups = new ArrayList<>();
    for (int a = 2 * DELETED; a < DOCS; a++) {
      for (int b = a + 1; b < DOCS; b++) {
        if (best(a, b) >= LEAST) {
          expected.add(Set.of(a, b));
          Set<Integer> group = new HashSet<>(expected.getLast());
          groups.stream()
              .filter(other -> !Collections.disjoint(other, expected.getLast()))
              .forEach(group::addAll);
          groups.removeIf(group::containsAll);
          groups.add(group);
        }
      }
    }
    String members =
        "'field': 'chunks.v', 'similarity': %s, 'exact': true, 'filter': {'range': {'n': {'gte': %d}}}"
            .formatted(LEAST, 2 * DELETED);
    List<JsonNode> pairs = join(members);
    assertThat(pairs.stream().map(NestedPairsTests::ids))
        .hasSizeGreaterThan(50)
        .containsExactlyInAnyOrderElementsOf(expected);
    for (JsonNode pair : pairs) {
      assertThat(pair.get("_score").asDouble())
          .isCloseTo((1 + best(id(pair, "left"), id(pair, "right"))) / 2, within(1e-5));
    }
    JsonNode reply = client.post(index.path("_freshet/group"), json("{%s}", members));
    assertThat(
            reply
                .get("groups")
                .valueStream()
                .map(
                    group ->
                        group.findValues("_id").stream()
                            .map(JsonNode::asInt)
                            .collect(Collectors.toSet())))
        .containsExactlyInAnyOrderElementsOf(groups);

    assertThat(join("'field': 'chunks.terms', 'similarity': 1").stream().map(NestedPairsTests::ids))
        .doesNotHaveDuplicates()
        .contains(Set.of(12, 13))
        .doesNotContain(Set.of(2, 3), Set.of(14, 15));
  }

  @Test
  public void eachParentGetsItsNearestOthersAlsoAmongPlainDocuments() throws IOException {
    for (boolean exact : new boolean[] {true, false}) {
      Map<Integer, List<Double>> scores = new HashMap<>();
      for (JsonNode pair : join("'field': 'chunks.v', 'k': 2, 'exact': " + exact)) {
        scores
            .computeIfAbsent(id(pair, "left"), _ -> new ArrayList<>())
            .add(pair.get("_score").asDouble());
      }
      assertThat(scores).hasSize((DOCS - DELETED) * 4 / 5);
      scores.forEach(
          (left, found) -> {
            double[] all =
                IntStream.range(DELETED, DOCS)
                    .filter(b -> b != left)
                    .mapToDouble(b -> -best(left, b))
                    .sorted()
                    .toArray();
            assertThat(found).hasSize(2);
            assertThat(found.getLast()).isCloseTo((1 - all[1]) / 2, within(1e-5));
          });
    }
    float[] own = chunks.get(13).getLast();
    index("test-plain", 1, Similarity.COSINE).add(List.of(vectors.unit(DIMS), own), 1);
    List<JsonNode> across =
        join(
            "'field': 'chunks.v', 'similarity': 0.9999, 'filter': {'term': {'n': 13}}, 'right': {'index': 'test-plain', 'field': 'v'}");
    assertThat(across.stream().map(NestedPairsTests::ids)).containsExactly(Set.of(13, 1));
  }
}
