package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.AfterClass;

/** Builds {@code subset_knn} requests, and keeps indices that a class's tests only read. */
public abstract class SubsetKnnTestCase extends IndexTypeTestCase {
  static final int DIMS = 16;

  private static final Set<String> SHARED = new HashSet<>();

  /** Fills a new index. */
  interface Filler {
    void fill(TestIndex index) throws IOException;
  }

  @AfterClass
  public static void deleteSharedIndices() throws IOException {
    client.delete("/shared-*");
    SHARED.clear();
  }

  /** The class's index for the type under test, which the first test to ask for it creates. */
  TestIndex shared(String settings, String properties, Filler filler) throws IOException {
    String name = "shared-" + type;
    if (SHARED.add(name)) {
      filler.fill(TestIndex.create(client, name, settings, properties));
    }
    return new TestIndex(client, name);
  }

  /** A query on {@code v}. Each option is a member of the {@code subset_knn} object. */
  static String clause(float[] query, String... options) {
    return clause("v", query, options);
  }

  static String clause(String field, float[] query, String... options) {
    return json(
        "{'subset_knn': {'field': '%s', 'query_vector': '%s'%s}}",
        field, Vectors.base64(query), members(options));
  }

  /** A search body. Each option is a member of it. */
  static String body(String query, String... options) {
    return json("{'_source': false, 'query': %s%s}", query, members(options));
  }

  /** The hits for a size of {@code k}. */
  static List<Hit> search(TestIndex index, int k, String query) throws IOException {
    return Hit.all(index.search(body(query, "'size': " + k)));
  }

  static int total(JsonNode reply) {
    return reply.at("/hits/total/value").asInt(-1);
  }

  /** Asserts min(k, matching) hits that all match, and returns their recall. */
  static double assertFills(
      List<Hit> hits, int k, int count, IntPredicate matches, IntToDoubleFunction exact) {
    int expected = (int) Math.min(k, IntStream.range(0, count).filter(matches).count());
    assertThat(Hit.ids(hits)).hasSize(expected).doesNotHaveDuplicates().allMatch(matches::test);
    return expected == 0
        ? 1
        : Hit.recall(hits, expected, IntStream.range(0, count).filter(matches), exact);
  }

  private static String members(String... options) {
    return options.length == 0 ? "" : ", " + String.join(", ", options);
  }
}
