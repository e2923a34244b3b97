package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** A search hit of a document whose id is a number. */
record Hit(int id, double score) {
  /** The hits of a search reply, which must be complete. */
  static List<Hit> all(JsonNode reply) {
    assertThat(reply.at("/_shards/failed").asInt(-1)).as("failed shards in %s", reply).isZero();
    return reply
        .at("/hits/hits")
        .valueStream()
        .map(hit -> new Hit(hit.get("_id").asInt(), hit.get("_score").asDouble()))
        .toList();
  }

  static List<Integer> ids(List<Hit> hits) {
    return hits.stream().map(Hit::id).toList();
  }

  /** The same documents in the same order, with {@link #assertSameScore the same scores}. */
  static void assertSame(List<Hit> actual, List<Hit> expected) {
    assertThat(ids(actual)).isEqualTo(ids(expected));
    for (int rank = 0; rank < actual.size(); rank++) {
      assertSameScore(actual.get(rank).score, expected.get(rank).score);
    }
  }

  /** But for the last bits, which change in a sum of Lucene's once the JIT has compiled it. */
  static void assertSameScore(double actual, double expected) {
    assertThat(actual).isCloseTo(expected, within(8.0 * Math.ulp((float) expected)));
  }

  /** The share of the best k candidates that was found, by exact score so that ties all count. */
  static double recall(List<Hit> hits, int k, IntStream candidates, IntToDoubleFunction exact) {
    double[] scores = candidates.mapToDouble(exact).sorted().toArray();
    double cut = scores[scores.length - k];
    return hits.stream().filter(hit -> exact.applyAsDouble(hit.id) >= cut).count() / (double) k;
  }
}
