package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.Test;

/** Joins and groups within tenants and windows. Each of 30 vectors has a copy in every 30 ids. */
public class PartitionTests extends PairsTestCase {
  private static final int SIZE = 240;
  private static final String NEAR = "'field': 'v', 'similarity': 0.999, 'size': 5000";

  private TestIndex tenants() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'number_of_shards': 2, 'index.sort.field': 'tenant'",
            """
    'v': {'type': 'stream_vector'}, 'tenant': {'type': 'keyword'}, 'number': {'type': 'long'},
    'several': {'type': 'keyword'}, 'price': {'type': 'double'}, '@timestamp': {'type': 'date'}
    """);
    List<float[]> data = vectors.units(30, DIMS);
    index.add(
        0,
        SIZE,
        id ->
            Map.of(
                "v",
                data.get(id % 30),
                "tenant",
                "t" + id % 4,
                "number",
                id % 4,
                "several",
                List.of("a", "b"),
                "@timestamp",
                1_700_000_000_000L + id));
    // These belong to no tenant.
    index.add(SIZE, SIZE + 2, _ -> Map.of("v", data.getFirst()));
    return index;
  }

  private static JsonNode post(String route, String members) throws IOException {
    return client.post("/test/_freshet/" + route, json("{%s}", members));
  }

  private static List<List<Integer>> pairs(String members) throws IOException {
    return post("join", members)
        .get("pairs")
        .valueStream()
        .map(
            pair ->
                Stream.of("left", "right")
                    .map(side -> pair.get(side).get("_id").asInt())
                    .sorted()
                    .toList())
        .toList();
  }

  private static List<List<Integer>> pairsApartBy(int step, int from) {
    List<List<Integer>> pairs = new ArrayList<>();
    for (int a = from; a < SIZE; a++) {
      for (int b = a + step; b < SIZE; b += step) {
        pairs.add(List.of(a, b));
      }
    }
    return pairs;
  }

  @Test
  public void nothingIsPairedAcrossPartitionsOrOutsideTheWindow() throws IOException {
    tenants();
    String window = ", 'time_range': {'gte': 1700000000100}";
    for (String field : List.of("tenant", "number")) {
      String by = ", 'partition_by': '" + field + "'";
      assertThat(pairs(NEAR + by)).containsExactlyInAnyOrderElementsOf(pairsApartBy(60, 0));
      assertThat(pairs(NEAR + by + window))
          .containsExactlyInAnyOrderElementsOf(pairsApartBy(60, 100));
      assertThat(pairs("'field': 'v', 'k': 5, 'size': 5000" + by))
          .hasSize(5 * SIZE)
          .allMatch(pair -> pair.getFirst() % 4 == pair.getLast() % 4);
      assertThat(post("group", "'field': 'v', 'similarity': 0.999, 'size': 100" + by).get("groups"))
          .hasSize(60)
          .allMatch(group -> group.get("size").asInt() == 4);
    }
    assertThat(pairs(NEAR + window)).containsExactlyInAnyOrderElementsOf(pairsApartBy(30, 100));
  }

  @Test
  public void aFieldThatCannotDivideTheDocumentsIsRefused() throws IOException {
    tenants();
    for (String field : List.of("several", "price", "absent")) {
      assertRefused(
          "POST",
          "/test/_freshet/join",
          json("{%s, 'partition_by': '%s'}", NEAR, field),
          "[partition_by]",
          "[" + field + "]");
    }
  }
}
