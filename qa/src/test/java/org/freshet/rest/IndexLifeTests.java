package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.Similarity.COSINE;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.Test;

/** What operators do to an index after it has been filled. */
public class IndexLifeTests extends IndexTypeTestCase {
  private static final int DIMS = 16;
  private final List<float[]> data = vectors.units(300, DIMS);

  @Test
  public void cloneSplitAndShrink() throws IOException {
    TestIndex source = index(DIMS, COSINE);
    source.add(data, 2);
    for (String step : List.of("clone", "split", "shrink")) {
      client.put(source.path("_block/write"), null);
      TestIndex target = new TestIndex(client, "test-" + step);
      client.post(
          source.path("_" + step + "/" + target.name()),
          json(
              "{'settings': {'index.number_of_shards': %d, 'index.blocks.write': null}}",
              step.equals("split") ? 2 : 1));
      target.awaitShards();
      assertSurvivesARewrite(target);
      source = target;
    }
  }

  @Test
  public void snapshotAndRestore() throws IOException {
    TestIndex index = index(DIMS, COSINE);
    index.add(data, 2);
    client.put("/_snapshot/" + type, json("{'type': 'fs', 'settings': {'location': '%s'}}", type));
    String snapshot = "/_snapshot/" + type + "/snapshot";
    client.put(snapshot + "?wait_for_completion=true", Map.of("indices", index.name()));
    client.delete("/" + index.name());
    client.post(snapshot + "/_restore?wait_for_completion=true", null);
    assertSurvivesARewrite(index);
  }

  @Test
  public void aSourceOnlySnapshotIsRestoredWithItsOwnEngine() throws IOException {
    TestIndex index = index(DIMS, COSINE);
    index.add(data, 1);
    String repository = "source-" + type;
    client.put(
        "/_snapshot/" + repository,
        json(
            "{'type': 'source', 'settings': {'delegate_type': 'fs', 'location': '%s'}}",
            repository));
    String snapshot = "/_snapshot/" + repository + "/snapshot";
    client.put(snapshot + "?wait_for_completion=true", Map.of("indices", index.name()));
    client.delete("/" + index.name());
    client.post(snapshot + "/_restore?wait_for_completion=true", null);
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(data.size());
  }

  @Test
  public void everyOtherTypeCanBeUpdatedToThisOne() throws IOException {
    for (String earlier : types()) {
      String definition = field(DIMS, COSINE);
      TestIndex index =
          TestIndex.create(
              client, "test-" + earlier, "", "'v': " + definition.replace(type, earlier));
      index.add(data, 1);
      client.put(index.path("_mapping"), json("{'properties': {'v': %s}}", definition));
      assertSurvivesARewrite(index);
    }
  }

  @Test
  public void statisticsCountTheField() throws IOException {
    TestIndex index = index(DIMS, COSINE);
    index.add(data, 2);
    client.post(index.path("_flush"), null);
    long raw = (long) data.size() * DIMS * Float.BYTES;

    JsonNode stats = client.get(index.path("_stats?include_segment_file_sizes=true"));
    assertThat(stats.at("/_shards/failed").asInt(-1)).isZero();
    assertThat(stats.at("/_all/primaries/dense_vector/value_count").asInt()).isEqualTo(data.size());
    assertThat(index.bytes("v", "vec")).isEqualTo(raw);

    JsonNode usage = client.post(index.path("_disk_usage?run_expensive_tasks=true"), null);
    assertThat(usage.get(index.name()).at("/fields/v/knn_vectors_in_bytes").asLong())
        .isGreaterThanOrEqualTo(raw + index.bytes("v", "veq"));

    JsonNode segments = client.get(index.path("_segments?vector_formats=true"));
    assertThat(segments.findValue("segments")).hasSize(2);
    assertThat(segments.findValue("attributes").toString()).contains("Freshet");
  }

  /** Old segments answer, and so do those that the index goes on to write. */
  private void assertSurvivesARewrite(TestIndex index) throws IOException {
    index.assertServes("v", data.get(200), 200);
    index.add(0, 10, id -> Map.of("v", data.get(id)));
    index.merge();
    index.assertServes("v", data.get(200), 200);
    index.assertServes("v", data.get(5), 5);
  }

  @Test
  public void unmappedFilesAndBestCompression() throws IOException {
    String settings = "'store.type': 'niofs', 'codec': 'best_compression'";
    TestIndex index = TestIndex.create(client, "test", settings, "'v': " + field(DIMS, COSINE));
    // Enough for a graph or for codes.
    index.add(Stream.concat(data.stream(), vectors.units(1000, DIMS).stream()).toList(), 1);
    assertSurvivesARewrite(index);
  }
}
