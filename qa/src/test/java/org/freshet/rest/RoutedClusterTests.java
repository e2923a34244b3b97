package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.live.Cluster;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.rest.JsonClient;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.Test;

/** A router on three nodes, of which one after another is killed. Part of the slow suite. */
public class RoutedClusterTests {
  private static final int SHARDS = 6;
  private static final int BATCH = 40;

  private static Cluster cluster;

  private final AtomicInteger acknowledged = new AtomicInteger(600);

  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = ClusterTestCase.smallCluster(RoutedClusterTests::installEmbedding);
  }

  @AfterClass
  public static void stopCluster() throws IOException {
    IOUtils.close(cluster);
  }

  @Test
  public void nothingIsLostOrDoubledAsEachNodeDies() throws Exception {
    TestIndex index = Topics.routed(cluster.client(0), "ads", SHARDS, acknowledged.get());
    cluster.client(0).put(index.path("_settings"), json("{'number_of_replicas': 1}"));
    cluster.awaitGreen();
    // The first is the master.
    for (int victim = 0; victim < Cluster.SIZE; victim++) {
      TestIndex survivor = new TestIndex(cluster.client(victim + 1), "ads");
      try (Repeater _ = new Repeater(Duration.ofMillis(20), this::createBatch)) {
        awaitBatches(3);
        cluster.node(victim).kill();
        awaitBatches(3);
        RouterLifeTests.assertRouted(survivor, SHARDS);
        cluster.start(victim);
        cluster.awaitGreen();
      }
      assertWhole(survivor);
    }
    RouterLifeTests.assertRouted(index, SHARDS);
  }

  @Test
  public void aVectorThatAPipelineMakesPlacesItsDocument() throws IOException {
    JsonClient client = cluster.client(1);
    TestIndex index = Topics.routed(client, "embedded", SHARDS, 0);
    client.put("/_ingest/pipeline/embed", json("{'processors': [{'embed': {}}]}"));
    client.put(index.path("_settings"), json("{'default_pipeline': 'embed'}"));
    String texts = Topics.creations(0, 600).replace(json("'v'"), json("'text'"));
    assertThat(client.post(index.path("_bulk?refresh"), texts).findValues("error")).isEmpty();
    client.put(index.path("_settings"), json("{'default_pipeline': null}"));
    RouterLifeTests.assertRouted(index, SHARDS);
    client.delete("/embedded");
  }

  /**
   * Goes round the nodes until each document is there. A retry has other vectors, to tempt fate.
   */
  private void createBatch() throws InterruptedException {
    int first = acknowledged.get();
    for (int attempt = 0; attempt < 600; attempt++) {
      StringBuilder lines = new StringBuilder();
      for (int id = first; id < first + BATCH; id++) {
        lines
            .append(json("{'create': {'_id': '%d'}}\n", id))
            .append(Topics.document(id + attempt))
            .append('\n');
      }
      try {
        JsonNode reply =
            cluster.client(first / BATCH + attempt).post("/ads/_bulk", lines.toString());
        if (Set.of("201", "409").containsAll(reply.findValuesAsText("status"))) {
          acknowledged.addAndGet(BATCH);
          return;
        }
      } catch (IOException _) {
        Thread.sleep(200);
      }
    }
    throw new AssertionError("no node takes the documents from " + first);
  }

  private void awaitBatches(int count) throws InterruptedException {
    int goal = acknowledged.get() + count * BATCH;
    for (int waited = 0; acknowledged.get() < goal; waited++) {
      assertThat(waited).as("tenths of a second without writes").isLessThan(1800);
      Thread.sleep(100);
    }
  }

  private void assertWhole(TestIndex index) throws IOException {
    index.client().post(index.path("_refresh"), null);
    index.client().put(index.path("_settings"), json("{'max_result_window': 1000000}"));
    assertThat(
            Hit.ids(Hit.all(index.search(json("{'size': 1000000, '_source': false}")))).stream()
                .sorted())
        .isEqualTo(IntStream.range(0, acknowledged.get()).boxed().toList());
  }

  private static void installEmbedding(Path home) throws IOException {
    Path folder = Files.createDirectories(home.resolve("plugins/embedding"));
    Files.writeString(
        folder.resolve("plugin-descriptor.properties"),
        """
        name=embedding
        description=A test's ingest processor
        version=1
        classname=%s
        java.version=25
        elasticsearch.version=%s
        """
            .formatted(EmbeddingPlugin.class.getName(), Artifacts.elasticsearchVersion()));
    try (ZipOutputStream jar =
        new ZipOutputStream(Files.newOutputStream(folder.resolve("embedding.jar")))) {
      for (Class<?> type : EmbeddingPlugin.class.getNestMembers()) {
        String name = type.getName().replace('.', '/') + ".class";
        jar.putNextEntry(new ZipEntry(name));
        try (InputStream bytes = type.getClassLoader().getResourceAsStream(name)) {
          bytes.transferTo(jar);
        }
      }
    }
  }
}
