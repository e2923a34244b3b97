package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import org.junit.After;
import org.junit.Test;

/** What bounds the size and the heap of merges. */
public class MergeBoundsTests extends RestTestCase {
  private static final int DIMS = 32;
  private static final String LIMIT = "{'persistent': {'breaker.freshet_merge.limit': %s}}";

  private final Vectors vectors = new Vectors();

  @After
  public void resetTheLimit() throws IOException {
    client.put("/_cluster/settings", json(LIMIT, "null"));
  }

  private static JsonNode breaker() throws IOException {
    return client.get("/_nodes/stats/breaker").findValue("freshet_merge");
  }

  @Test
  public void expungingDeletesKeepsToTheLargestSegment() throws IOException {
    TestIndex index =
        TestIndex.create(
            client,
            "test",
            "'merge.policy.max_merged_segment': '200kb', 'soft_deletes.retention_lease.period': '0s'",
            json(
                "'v': {'type': 'stream_vector', 'dims': %d}, '@timestamp': {'type': 'date'}",
                DIMS));
    index.add(vectors.units(3000, DIMS), 6);
    for (int first = 0; first < 3000; first += 500) {
      index.delete(first, first + 50);
    }
    // Without a lease to keep them, deletes are dropped once they are in a commit.
    client.post(index.path("_close"), null);
    client.post(index.path("_open"), null);
    index.awaitShards();
    client.post(index.path("_forcemerge?only_expunge_deletes=true"), null);

    JsonNode stages = client.get(index.path("_freshet/stages"));
    assertThat(stages.findValuesAsText("vectors")).hasSize(6).containsOnly("450");
    assertThat(stages.findValuesAsText("segment")).doesNotContain("_0", "_5");
  }

  @Test
  public void aGraphThatWouldNotFitTheBudgetIsWrittenAsLists() throws IOException {
    assertThat(breaker().get("limit_size_in_bytes").asLong()).isBetween(190L << 20, 210L << 20);
    List<float[]> data = vectors.units(1000, DIMS);
    String graph =
        "'v': {'type': 'stream_vector', 'index_options': {'max_degree': 128, 'build_window': 8}}";
    TestIndex index = TestIndex.create(client, "test", "", json(graph));
    index.add(data, 2);
    client.put("/_cluster/settings", json(LIMIT, "'512kb'"));
    index.merge();
    assertThat(client.get(index.path("_freshet/stages")).findValuesAsText("type"))
        .containsExactly("lvq_lists");
    index.assertServes("v", data.get(5), 5);
    assertThat(StatsTests.stats(index).get("leaner_types").asInt()).isEqualTo(1);

    resetTheLimit();
    client.post(index.path("_freshet/reconfigure"), null);
    assertThat(client.get(index.path("_freshet/stages")).findValuesAsText("type"))
        .containsExactly("lvq_graph");
    assertThat(breaker().get("estimated_size_in_bytes").asLong()).isZero();
    assertThat(breaker().get("tripped").asLong()).isZero();
  }
}
