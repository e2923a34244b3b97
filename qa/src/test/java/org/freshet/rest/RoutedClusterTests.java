package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
  private static final String NODE = "index.routing.allocation.require._name";

  private static Cluster cluster;

  private final AtomicInteger acknowledged = new AtomicInteger(600);

  @BeforeClass
  public static void startCluster() throws IOException {
    SlowSuite.only();
    cluster = ClusterTestCase.smallCluster(node -> installEmbedding(node.home()));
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
  public void ofTwoCreatesOfOneIdOneSucceedsThoughEveryPrimaryMovesBetweenThem() throws Exception {
    JsonClient client = cluster.client(0);
    TestIndex index = Topics.routed(client, "moved", 2, 40);
    int elsewhere = 1;
    while (routing(index, elsewhere).equals(routing(index, 0))) {
      elsewhere++;
    }
    moveTo(index, 1);
    client.put(index.path("_settings"), json("{'number_of_replicas': 1}"));
    try (ExecutorService pool = Executors.newCachedThreadPool()) {
      Future<JsonClient.Reply> first = Topics.stalledCreate(pool, index, "x", 0);
      moveTo(index, 2);
      cluster.client(1).put(index.path("_create/x?refresh"), Topics.document(elsewhere));
      client.put(index.path("_settings"), json("{'number_of_replicas': 0}"));
      assertThat(first.get().status()).isEqualTo(409);
    }
    assertThat(client.get(index.path("_count")).get("count").asInt()).isEqualTo(41);
    client.delete("/moved");
  }

  @Test
  public void rivalsOnAllNodesCreateEachIdOnceWhilePrimariesMoveAndFailOver() throws Exception {
    TestIndex index = Topics.routed(cluster.client(0), "rivals", SHARDS, 0);
    List<AtomicInteger> done = Stream.generate(AtomicInteger::new).limit(Cluster.SIZE).toList();
    try (Repeater _ = new Repeater(Duration.ZERO, () -> race(done, 0));
        Repeater _ = new Repeater(Duration.ZERO, () -> race(done, 1));
        Repeater _ = new Repeater(Duration.ZERO, () -> race(done, 2))) {
      for (int move = 0; move < 6; move++) {
        moveTo(index, move % Cluster.SIZE);
      }
      cluster
          .client(0)
          .put(index.path("_settings"), json("{'number_of_replicas': 1, '%s': null}", NODE));
      for (int failover = 0; failover < SHARDS; failover++) {
        cluster.awaitGreen();
        cancelPrimary(index, failover);
      }
    }
    cluster.awaitGreen();
    int created = done.stream().mapToInt(AtomicInteger::get).max().orElseThrow();
    assertThat(created).isGreaterThan(10 * BATCH);
    acknowledged.set(created);
    assertWhole(index);
    cluster.client(0).delete("/rivals");
  }

  /** Each rival goes for the first ids that none has finished, with vectors of its own. */
  private static void race(List<AtomicInteger> done, int rival) throws IOException {
    int first = done.stream().mapToInt(AtomicInteger::get).max().orElseThrow();
    assertThat(
            cluster
                .client(rival)
                .post("/rivals/_bulk", creations(first, rival))
                .findValuesAsText("status"))
        .isSubsetOf("201", "409");
    done.get(rival).set(first + BATCH);
  }

  private static String creations(int first, int shift) {
    return IntStream.range(first, first + BATCH)
        .mapToObj(
            id -> json("{'create': {'_id': '%d'}}\n", id) + Topics.document(id + shift) + "\n")
        .collect(Collectors.joining());
  }

  private static String routing(TestIndex index, int id) throws IOException {
    return index.client().get(index.path("_doc/" + id)).get("_routing").asText();
  }

  private static List<JsonNode> primaries(TestIndex index) throws IOException {
    return index
        .client()
        .get("/_cat/shards/" + index.name() + "?format=json&s=shard")
        .valueStream()
        .filter(copy -> copy.get("prirep").asText().equals("p"))
        .toList();
  }

  private static void moveTo(TestIndex index, int node) throws Exception {
    index.client().put(index.path("_settings"), Map.of(NODE, Cluster.name(node)));
    for (int waited = 0;
        !primaries(index).stream()
            .allMatch(copy -> copy.get("node").asText().equals(Cluster.name(node)));
        waited++) {
      assertThat(waited).as("tenths of a second for a move").isLessThan(1800);
      Thread.sleep(100);
    }
  }

  /** Fails a primary, so that its replica takes over. */
  private static void cancelPrimary(TestIndex index, int shard) throws IOException {
    String node = primaries(index).get(shard).get("node").asText().split(" ", -1)[0];
    index
        .client()
        .post(
            "/_cluster/reroute",
            json(
                "{'commands': [{'cancel': {'index': '%s', 'shard': %d, 'node': '%s', 'allow_primary': true}}]}",
                index.name(), shard, node));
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
      try {
        JsonNode reply =
            cluster.client(first / BATCH + attempt).post("/ads/_bulk", creations(first, attempt));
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
