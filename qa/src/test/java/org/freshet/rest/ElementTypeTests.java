package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.Test;

/** Fields of bytes, bits and bfloat16, beside exact stock fields with the same vectors. */
public class ElementTypeTests extends RestTestCase {
  private static final int SIZE = 3000;
  private static final int VALUES = 32;

  private final Random random = new Random(5);
  private final List<int[]> data = new ArrayList<>();

  /** Later vectors differ from an earlier one in a few values. */
  private Object document(int id) {
    int[] vector =
        id < 100 ? random.ints(VALUES, -128, 128).toArray() : data.get(random.nextInt(id)).clone();
    random.ints(4, 0, VALUES).forEach(at -> vector[at] = random.nextInt(-128, 128));
    data.add(vector);
    return Map.of("v", vector, "exact", vector, "n", id);
  }

  private TestIndex index(String name, String settings, String type, String mapping)
      throws IOException {
    data.clear();
    String fields =
        """
    'v': {'type': '%s', %s}, 'n': {'type': 'integer'},
    'exact': {'type': 'dense_vector', %2$s, 'index_options': {'type': 'flat'}}
    """;
    TestIndex index = TestIndex.create(client, name, settings, json(fields, type, mapping));
    index.add(0, SIZE / 2, this::document);
    return index;
  }

  private static List<Double> scores(TestIndex index, String query, Object... arguments)
      throws IOException {
    return Hit.all(index.search(json("{'_source': false, 'query': " + query + "}", arguments)))
        .stream()
        .map(Hit::score)
        .toList();
  }

  private static void assertClose(List<Double> actual, List<Double> expected) {
    assertThat(actual).zipSatisfy(expected, Hit::assertSameScore);
  }

  private static List<String> types(TestIndex index) throws IOException {
    return client
        .get(index.path("_freshet/stages"))
        .get("stages")
        .valueStream()
        .filter(stage -> stage.get("field").asText().equals("v"))
        .map(stage -> stage.get("type").asText())
        .toList();
  }

  /** Ties are many, so scores are compared and not documents. */
  private void assertAnswers(TestIndex index) throws IOException {
    int found = 0;
    for (int id = 7; id < 1000; id += 100) {
      String members =
          json(
              "'k': 10, 'query_vector': %s, 'filter': {'range': {'n': {'gte': %d}}}",
              Arrays.toString(data.get(id)), 2 * id);
      List<Double> exact = scores(index, "{'knn': {'field': 'exact', %s}}", members);
      assertClose(
          scores(index, "{'subset_knn': {'field': 'v', 'target_recall': 1, %s}}", members), exact);
      for (String query : List.of("knn", "subset_knn")) {
        found +=
            (int)
                scores(index, "{'%s': {'field': 'v', %s}}", query, members).stream()
                    .filter(score -> score >= exact.getLast() * (1 - 1e-6))
                    .count();
      }
    }
    assertThat(found).isGreaterThanOrEqualTo(190);
  }

  @Test
  public void eachHasTheStockScoresBeforeAndAfterAMerge() throws IOException {
    String table =
        """
    bit', 'similarity': 'l2_norm | raw_lists |
    byte', 'similarity': 'l2_norm | raw_lists | 'index.store.type': 'niofs'
    byte', 'similarity': 'cosine | raw_lists | 'index.sort.field': 'n', 'index.sort.order': 'desc'
    byte', 'similarity': 'dot_product | raw_lists |
    byte', 'similarity': 'max_inner_product | raw_lists |
    bfloat16', 'similarity': 'l2_norm | lvq_lists | 'index.store.type': 'niofs'
    """;
    for (String line : table.lines().toList()) {
      String[] row = line.split(" \\| ?", -1);
      TestIndex index = index("test", row[2], "stream_vector", "'element_type': '" + row[0] + "'");
      index.add(SIZE / 2, SIZE, this::document);
      index.delete(100, 200);
      assertAnswers(index);
      index.merge();
      assertThat(types(index)).as(line).containsExactly(row[1]);
      assertAnswers(index);
      client.delete("/test");
    }
  }

  @Test
  public void stockSegmentsOfBitsAnswerRangesAndJoinsBesideNewOnes() throws IOException {
    TestIndex index = index("test", "", "dense_vector", "'element_type': 'bit'");
    client.post(index.path("_flush"), null);
    client.put(
        index.path("_settings?reopen=true"),
        json("{'index.freshet.enabled': true, 'index.freshet.dense_vector': true}"));
    index.awaitShards();
    index.add(SIZE / 2, SIZE, this::document);
    assertThat(types(index)).containsExactlyInAnyOrder("stock", "raw_lists");
    assertAnswers(index);

    int radius = 16;
    String range = "'field': 'v', 'similarity': " + radius;
    long pairs = 0;
    for (int id = 0; id < SIZE; id++) {
      pairs += within(id, radius) - 1;
    }
    JsonNode joined =
        client.post(index.path("_freshet/join"), json("{%s, 'exact': true, 'size': 10000}", range));
    assertThat(joined.get("pairs")).isNotEmpty().hasSize((int) (pairs / 2));
    ByteBuffer bytes = ByteBuffer.allocate(VALUES);
    Arrays.stream(data.get(3)).forEach(value -> bytes.put((byte) value));
    for (String text :
        List.of(
            HexFormat.of().formatHex(bytes.array()),
            Base64.getEncoder().encodeToString(bytes.array()))) {
      JsonNode reply =
          index.search(
              json("{'query': {'vector_range': {%s, 'query_vector': '%s'}}}", range, text));
      assertThat(reply.at("/hits/total/value").asLong()).isEqualTo(within(3, radius));
    }
    assertThat(scores(index, "{'subset_knn': {'field': 'v', 'k': 3, 'like': {'id': '3'}}}"))
        .hasSize(3);
    index.merge();
    assertThat(types(index)).containsExactly("raw_lists");
    assertAnswers(index);
  }

  /** How many vectors differ from one in at most so many bits. */
  private long within(int id, int bits) {
    int[] own = data.get(id);
    return data.stream()
        .filter(
            other -> {
              int distance = 0;
              for (int at = 0; at < VALUES; at++) {
                distance += Integer.bitCount((own[at] ^ other[at]) & 0xFF);
              }
              return distance <= bits;
            })
        .count();
  }

  @Test
  public void rescoringFromDiskIsKeptAndGivesTheSameScores() throws IOException {
    String fields =
        """
    'v': {'type': 'stream_vector', 'similarity': 'l2_norm', 'index_options': {'type': 'int8_hnsw', 'on_disk_rescore': true}},
    'exact': {'type': 'dense_vector', 'similarity': 'l2_norm', 'index_options': {'type': 'flat'}}, 'n': {'type': 'integer'}
    """;
    TestIndex index = TestIndex.create(client, "test", "'index.compound_format': false", fields);
    index.add(0, SIZE / 2, this::document);
    index.add(SIZE / 2, SIZE, this::document);
    index.merge();
    assertThat(client.get(index.path("_mapping")).findValue("on_disk_rescore").asBoolean())
        .isTrue();
    assertAnswers(index);
  }
}
