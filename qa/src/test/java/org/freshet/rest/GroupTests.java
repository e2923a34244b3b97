package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** {@code _freshet/group}, and the tasks and limits that it shares with joins. */
public class GroupTests extends PairsTestCase {
  private static JsonNode group(String indices, String members) throws IOException {
    return client.post("/" + indices + "/_freshet/group", json("{'field': 'v', %s}", members));
  }

  private static List<Set<Integer>> ids(JsonNode reply) {
    return reply
        .get("groups")
        .valueStream()
        .map(
            group ->
                group.findValues("_id").stream().map(JsonNode::asInt).collect(Collectors.toSet()))
        .toList();
  }

  private static Set<Set<Integer>> components(List<float[]> data, double least) {
    Set<Set<Integer>> components = new HashSet<>();
    Set<Integer> left = IntStream.range(0, data.size()).boxed().collect(Collectors.toSet());
    while (!left.isEmpty()) {
      List<Integer> reached = new ArrayList<>(List.of(left.iterator().next()));
      left.remove(reached.getFirst());
      for (int i = 0; i < reached.size(); i++) {
        float[] from = data.get(reached.get(i));
        left.removeIf(
            other ->
                Similarity.COSINE.score(from, data.get(other)) >= (1 + least) / 2
                    && reached.add(other));
      }
      components.add(Set.copyOf(reached));
    }
    return components;
  }

  @Test
  public void groupsAreTheConnectedComponentsAcrossShardsAndIndices() throws IOException {
    List<float[]> data = withNearCopies(3000);
    // Clumps, whose members settle each other, and strays that only some of those reach.
    for (int clump = 0; clump < 4; clump++) {
      float[] centre = data.get(clump);
      for (int i = 0; i < 800; i++) {
        data.add(vectors.near(centre, i % 40 == 0 ? 0.2 + 0.06 * clump : 0.04 * clump));
      }
    }
    Collections.shuffle(data, new Random(1));
    int half = data.size() / 2;
    index("test-a", 3, Similarity.COSINE).add(0, half, id -> Map.of("v", data.get(id)));
    // Lists in one index, graphs in the other.
    index("test-b", 2, Similarity.COSINE, "lvq_graph")
        .add(half, data.size(), id -> Map.of("v", data.get(id)));
    Set<Set<Integer>> expected = components(data, 0.95);

    JsonNode all =
        group("test-*", "'similarity': 0.95, 'exact': true, 'min_size': 1, 'size': 10000");
    assertThat(Set.copyOf(ids(all))).isEqualTo(expected);
    assertThat(all.get("truncated").asBoolean()).isFalse();
    assertThat(all.findValues("size").stream().map(JsonNode::asInt).toList())
        .isSortedAccordingTo(Comparator.reverseOrder());

    JsonNode some =
        group("test-*", "'similarity': 0.95, 'exact': true, 'size': 5, 'max_members': 3");
    assertThat(some.get("total_groups").asLong())
        .isEqualTo(expected.stream().filter(group -> group.size() > 1).count());
    assertThat(some.get("truncated").asBoolean()).isTrue();
    assertThat(some.findValues("size")).isEqualTo(all.findValues("size").subList(0, 5));
    assertThat(some.findValues("_id")).hasSize(15);
  }

  @Test
  public void aChainIsOneGroupUnlessTheFilterCutsIt() throws IOException {
    TestIndex index = index("test", 3, Similarity.L2_NORM);
    index.add(
        IntStream.range(0, 7).mapToObj(id -> Arrays.copyOf(new float[] {id}, DIMS)).toList(), 1);
    assertThat(ids(group("test", "'similarity': 1"))).containsExactly(Set.of(0, 1, 2, 3, 4, 5, 6));
    assertThat(
            ids(
                group(
                    "test",
                    "'similarity': 1, 'filter': {'bool': {'must_not': {'term': {'n': 2}}}}")))
        .containsExactly(Set.of(3, 4, 5, 6), Set.of(0, 1));
    assertThat(group("test", "'similarity': 0.99").toString())
        .isEqualTo(json("{'groups':[],'total_groups':0,'truncated':false}"));
    assertRefused(
        "POST", index.path("_freshet/group"), json("{'field': 'v'}"), "[similarity] is required");
    assertRefused(
        "POST",
        index.path("_freshet/group"),
        json("{'field': 'v', 'similarity': 1, 'k': 1}"),
        "unknown parameter [k]");
  }

  /** Each batch of up to 2,048 takes a search to read it, and another unless it is all settled. */
  @Test
  public void clumpsOfCopiesAndOfNearCopiesAreNotSearchedFromEachMember() throws IOException {
    float[] copied = vectors.unit(DIMS);
    float[] blurred = vectors.unit(DIMS);
    TestIndex index = index("test", 3, Similarity.COSINE);
    index.add(0, 50_000, _ -> Map.of("v", Vectors.base64(copied)));
    index.add(50_000, 60_000, _ -> Map.of("v", Vectors.base64(vectors.near(blurred, 0.01))));
    JsonNode reply = group("test", "'similarity': 0.95");
    assertThat(ids(reply).stream().map(Set::size)).containsExactly(50_000, 10_000);
    assertThat(client.get(index.path("_stats/search")).at("/_all/total/search/query_total").asInt())
        .isLessThan(3 * 70);
  }

  @Test
  public void aTaskShowsItsProgressAndCanBeCancelled() throws Exception {
    index("test", 2, Similarity.COSINE).add(vectors.units(20_000, DIMS), 1);
    try (ExecutorService caller = Executors.newSingleThreadExecutor()) {
      // A wide radius, so that it has a hundred million pairs to go through.
      Future<JsonClient.Reply> reply =
          caller.submit(
              () ->
                  client.send(
                      "POST", "/test/_freshet/group", json("{'field': 'v', 'similarity': 0}")));
      String tasks = "?actions=indices:data/read/freshet/group";
      await(
          "it has found pairs",
          () ->
              client.get("/_tasks" + tasks + "&detailed").findPath("status").path("pairs").asLong()
                  > 0);
      assertThat(client.get("/_tasks" + tasks + "&detailed").findValue("description").asText())
          .isEqualTo("indices[test], field[v]");
      client.post("/_tasks/_cancel" + tasks, null);
      assertThat(
              reply.get(PROMPTLY.toSeconds(), TimeUnit.SECONDS).body().at("/error/type").asText())
          .isEqualTo("task_cancelled_exception");
    }
  }

  @Test
  public void theCircuitBreakerBoundsIt() throws IOException {
    index("test", 1, Similarity.COSINE).add(vectors.units(2000, DIMS), 1);
    String limit = "{'persistent': {'indices.breaker.request.limit': %s}}";
    client.put("/_cluster/settings", json(limit, "'1mb'"));
    try {
      JsonClient.Reply reply =
          client.send("POST", "/test/_freshet/group", json("{'field': 'v', 'similarity': 0}"));
      assertThat(reply.status()).isEqualTo(429);
      assertThat(reply.body().toString()).contains("circuit_breaking_exception");
    } finally {
      client.put("/_cluster/settings", json(limit, "null"));
    }
  }
}
