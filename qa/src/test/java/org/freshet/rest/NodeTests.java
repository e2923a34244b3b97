package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.Test;

/** The plugin in the life of a node: installation, restart and interrupted merges. */
public class NodeTests extends RestTestCase {
  private static final int DIMS = 16;

  private final Vectors vectors = new Vectors();

  @Test
  public void thePluginIsOneJarAndNamesItsKernels() throws IOException {
    try (Stream<Path> files = Files.list(node.home().resolve("plugins/freshet"))) {
      assertThat(files.map(file -> file.getFileName().toString().replaceAll("-[\\d.]+jar", ".jar")))
          .containsExactlyInAnyOrder("freshet.jar", "plugin-descriptor.properties");
    }
    assertThat(node.log())
        .containsPattern("\\[(INFO .*] vector kernels: Vector API|WARN .*] vector kernels: scalar)")
        .containsPattern("vector kernels: .*; sign look-ups: (\\d+ bits|scalar)");
  }

  /** Covers every index type in one go, as a restart is slow. */
  @Test
  public void segmentsAndTheTranslogSurviveACrash() throws IOException {
    List<float[]> data = vectors.units(3000, DIMS);
    float[] late = vectors.unit(DIMS);
    Map<TestIndex, List<Hit>> before = new LinkedHashMap<>();
    String committed = "'filter': {'exists': {'field': 'n'}}";
    for (String type : IndexTypeTestCase.ALL_TYPES) {
      TestIndex index =
          TestIndex.create(client, "test-" + type, "", field("'type': '" + type + "'"));
      index.add(data, 1);
      client.post(index.path("_flush"), null);
      client.put(index.path("_doc/9999?refresh=true"), Map.of("v", late));
      before.put(index, index.knn(late, 10, committed));
    }

    node.kill();
    node.start();

    for (TestIndex index : before.keySet()) {
      index.awaitShards();
      // Lucene's float kernels add in another order once they are compiled.
      assertThat(index.knn(late, 10, committed))
          .hasSize(10)
          .zipSatisfy(
              before.get(index),
              (now, then) -> {
                assertThat(now.id()).isEqualTo(then.id());
                assertThat((double) now.score()).isCloseTo(then.score(), within(1e-6));
              });
      index.assertServes("v", late, 9999);
      index.merge();
      index.assertServes("v", data.get(1234), 1234);
    }
  }

  @Test
  public void closingOrDeletingAnIndexCutsALongMergeShort() throws Exception {
    List<float[]> data = vectors.units(30_000, DIMS);
    TestIndex index = TestIndex.create(client, "test", "", field("'type': 'lvq_flat'"));
    index.add(data, 3);
    // Segments that were quick to write now merge into a graph that takes minutes to build.
    String slow = field("'type': 'lvq_graph', 'max_degree': 256, 'build_window': 2048, 'alpha': 2");
    client.put(index.path("_mapping"), json("{'properties': {%s}}", slow));
    String uuid = client.get(index.path("_settings")).findValue("uuid").asText();

    assertInterruptsMerge(index, "POST", index.path("_close"));
    client.post(index.path("_open"), null);
    index.assertServes("v", data.get(7), 7);
    assertThat(index.bytes("v", "vex")).isZero();

    assertInterruptsMerge(index, "DELETE", "/" + index.name());
    assertThat(node.home().resolve("data/indices")).isDirectory();
    await("the files are gone", () -> Files.notExists(node.home().resolve("data/indices/" + uuid)));
  }

  private static void assertInterruptsMerge(TestIndex index, String method, String path)
      throws Exception {
    client.post(index.path("_forcemerge?max_num_segments=1&wait_for_completion=false"), null);
    await(
        "the merge runs",
        () -> client.get(index.path("_stats/merge")).at("/_all/total/merges/current").asInt() > 0);
    // Lets the merge get past copying and into the graph.
    Thread.sleep(1000);
    long start = System.nanoTime();
    assertThat(client.send(method, path, null).body().get("acknowledged").asBoolean()).isTrue();
    await(
        "the merge has ended",
        () -> client.get("/_cat/thread_pool/force_merge?format=json").at("/0/active").asInt() == 0);
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(PROMPTLY);
  }

  private static String field(String options) {
    return json("'v': {'type': 'stream_vector', 'dims': %d, 'index_options': {%s}}", DIMS, options);
  }
}
