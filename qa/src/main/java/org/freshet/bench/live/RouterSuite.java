package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.recall.Family;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/** An index with a router beside one without, at several numbers of shards, and through a kill. */
public final class RouterSuite implements Suite {
  private static final List<Integer> SHARDS = List.of(8, 32, 128);
  private static final int QUERIES = 300;
  private static final double TARGET = 0.95;
  private static final String ROUTED = "routed";
  private static final String PLAIN = "plain";
  private static final String CLUSTER_HEAP = "1g";
  private static final Duration SAMPLE = Duration.ofSeconds(2);
  private static final Duration WARM_UP = Duration.ofSeconds(10);

  record RecallRow(
      String data,
      int shards,
      double largestShard,
      String queries,
      double target,
      double recall,
      double asked) {}

  record CostRow(
      String data,
      int shards,
      double trainSeconds,
      double loadRatio,
      double micros,
      double plainMicros,
      double ratio,
      double plainRecall) {}

  record ClusterRow(
      String data, int nodes, long documents, double largestShard, double recall, double asked) {}

  /** What it took to fill the index with a router. */
  private record Load(double trainSeconds, double cpuSeconds) {}

  @Override
  public void run(Run run) throws IOException {
    for (Dataset all : run.data(Run.REAL_DATA)) {
      Dataset data = all.firstQueries(QUERIES);
      List<Bulk> documents = documents(data);
      // Whoever names the recalls wants the short form.
      boolean whole = run.options().recalls().isEmpty();
      onOneNode(run, data, documents, whole);
      if (whole) {
        onThreeNodes(run, data, documents);
      }
    }
  }

  private static void onOneNode(Run run, Dataset data, List<Bulk> documents, boolean whole)
      throws IOException {
    List<Family> families =
        whole ? Family.all(data, run.datasets(), id -> isOfFirstCategory(data, id)) : List.of();
    List<RecallRow> recalls = new ArrayList<>();
    List<CostRow> costs = new ArrayList<>();
    try (LocalNode node = run.startNode();
        JsonClient client = new JsonClient(node.uri())) {
      if (!run.options().timing()) {
        loadPlain(client, data, documents, 1);
      }
      for (int shards : SHARDS) {
        if (run.options().timing()) {
          costs.add(cost(client, data, documents, shards, run.options().pace().rounds()));
        } else {
          loadRouted(client, data, documents, shards);
        }
        for (double target : run.options().recalls(0.8, 0.9, TARGET, 0.99)) {
          recalls.add(recall(client, shards, "like the documents", data, target, false));
        }
        for (Family family : families.stream().skip(1).toList()) {
          recalls.add(recall(client, shards, family.name(), family.whole(), TARGET, false));
        }
        if (whole) {
          Dataset filtered = families.getFirst().filtered();
          recalls.add(recall(client, shards, "filtered to one category", filtered, TARGET, true));
        }
      }
    }
    report(run, data, recalls, costs);
  }

  /** With a replica of each shard, before the master is killed and after. Nothing is timed. */
  private static void onThreeNodes(Run run, Dataset data, List<Bulk> documents) throws IOException {
    List<ClusterRow> rows = new ArrayList<>();
    try (Cluster cluster = new Cluster(CLUSTER_HEAP, run.options().jvmOptions(), _ -> {})) {
      JsonClient client = cluster.client(1);
      loadPlain(client, data, documents, 1);
      loadRouted(client, data, documents, SHARDS.getFirst());
      client.delete("/" + PLAIN);
      client.put("/routed/_settings", Map.of("number_of_replicas", 1));
      cluster.awaitGreen();
      rows.add(survey(client, data, Cluster.SIZE));
      cluster.node(0).kill();
      rows.add(survey(client, data, Cluster.SIZE - 1));
    }
    run.report()
        .add(
            new Table<>("router_cluster", "Eight shards on three nodes: " + data.name(), rows)
                .number("nodes alive", "%d", ClusterRow::nodes)
                .number("documents", "%,d", ClusterRow::documents)
                .number("largest shard over mean", "%.2f", ClusterRow::largestShard)
                .number("recall", "%.3f", ClusterRow::recall)
                .number("asked", "%.1f", ClusterRow::asked));
  }

  private static ClusterRow survey(JsonClient client, Dataset data, int nodes) throws IOException {
    client.get(
        "/_cluster/health?wait_for_status=yellow&timeout=3m&master_timeout=3m&wait_for_nodes="
            + nodes);
    client.post("/routed/_refresh", null);
    RecallRow found = recall(client, SHARDS.getFirst(), "", data, TARGET, false);
    return new ClusterRow(
        data.name(),
        nodes,
        client.get("/routed/_count").path("count").asLong(),
        largestShard(client),
        found.recall,
        found.asked);
  }

  /** Without labels, a random tenth stands for a category. */
  private static boolean isOfFirstCategory(Dataset data, int id) {
    return data.labels().isEmpty()
        ? id % 10 == 0
        : data.labels().get(id).category().equals(data.labels().getFirst().category());
  }

  private static List<Bulk> documents(Dataset data) throws IOException {
    return Bulk.creating(
        data.size(),
        id ->
            Map.of(
                LuceneLoad.ID,
                id,
                "kept",
                isOfFirstCategory(data, id),
                LuceneLoad.VECTOR,
                Bulk.base64(data.base()[id])));
  }

  /** Returns the node's CPU seconds. */
  private static double loadPlain(JsonClient client, Dataset data, List<Bulk> documents, int shards)
      throws IOException {
    create(client, PLAIN, data, shards);
    return new NodeMeter(client).secondsOf(() -> load(client, PLAIN, documents));
  }

  /** The router is trained on the index that has none. */
  private static Load loadRouted(JsonClient client, Dataset data, List<Bulk> documents, int shards)
      throws IOException {
    create(client, ROUTED, data, shards);
    long start = System.nanoTime();
    client.put(
        "/routed/_freshet/router",
        Map.of("field", LuceneLoad.VECTOR, "sample", Map.of("index", PLAIN)));
    double training = (System.nanoTime() - start) / 1e9;
    return new Load(
        training, new NodeMeter(client).secondsOf(() -> load(client, ROUTED, documents)));
  }

  private static double largestShard(JsonClient client) throws IOException {
    IntSummaryStatistics sizes =
        client.get("/routed/_freshet/router").findValues("docs").stream()
            .mapToInt(JsonNode::asInt)
            .summaryStatistics();
    return sizes.getMax() / sizes.getAverage();
  }

  private static CostRow cost(
      JsonClient client, Dataset data, List<Bulk> documents, int shards, int rounds)
      throws IOException {
    double plainLoad = loadPlain(client, data, documents, shards);
    Load load = loadRouted(client, data, documents, shards);
    NodeMeter cpu = new NodeMeter(client);
    byte[][] searches = searches(data, TARGET, false);
    List<MultiSearch> indexes =
        List.of(new MultiSearch(client, ROUTED), new MultiSearch(client, PLAIN));
    for (MultiSearch index : indexes) {
      index.throughput(searches, WARM_UP);
    }
    List<Samples> micros =
        Samples.interleaved(indexes, rounds, index -> micros(cpu, index, searches));
    return new CostRow(
        data.name(),
        shards,
        load.trainSeconds,
        load.cpuSeconds / plainLoad,
        micros.getFirst().median(),
        micros.getLast().median(),
        micros.getFirst().medianRatioTo(micros.getLast()),
        data.recall(indexes.getLast().hits(searches), SearchParameters.K));
  }

  private static double micros(NodeMeter cpu, MultiSearch index, byte[][] searches)
      throws IOException {
    long[] done = {0};
    double seconds =
        cpu.secondsOf(
            () -> {
              for (long start = System.nanoTime(); System.nanoTime() - start < SAMPLE.toNanos(); ) {
                done[0] += index.hits(searches).length;
              }
            });
    return 1e6 * seconds / done[0];
  }

  private static void create(JsonClient client, String name, Dataset data, int shards)
      throws IOException {
    Map<String, Object> fields =
        Map.of(
            LuceneLoad.VECTOR,
            Map.of(
                "type",
                "stream_vector",
                "dims",
                data.dims(),
                "similarity",
                data.similarity().toString()),
            LuceneLoad.ID,
            Map.of("type", "integer"),
            "kept",
            Map.of("type", "boolean"));
    Map<String, Object> settings =
        Map.of("number_of_shards", shards, "number_of_replicas", 0, "refresh_interval", "-1");
    client.delete("/" + name + "?ignore_unavailable=true");
    client.put("/" + name, Map.of("settings", settings, "mappings", Map.of("properties", fields)));
    client.get("/_cluster/health/" + name + "?wait_for_status=green&timeout=3m");
  }

  private static void load(JsonClient client, String name, List<Bulk> documents)
      throws IOException {
    for (Bulk request : documents) {
      request.send(client, name);
    }
    client.post("/" + name + "/_refresh", null);
  }

  private static RecallRow recall(
      JsonClient client, int shards, String family, Dataset data, double target, boolean filtered)
      throws IOException {
    List<JsonNode> replies =
        new MultiSearch(client, ROUTED).replies(searches(data, target, filtered));
    return new RecallRow(
        data.name(),
        shards,
        largestShard(client),
        family,
        target,
        data.recall(
            replies.stream().map(RestIndex::hitIds).toArray(int[][]::new), SearchParameters.K),
        replies.stream()
            .mapToInt(reply -> reply.at("/_shards/total").asInt())
            .average()
            .orElseThrow());
  }

  private static byte[][] searches(Dataset data, double target, boolean filtered)
      throws IOException {
    Object filter = filtered ? List.of(Map.of("term", Map.of("kept", true))) : List.of();
    return RestIndex.bodies(
        data.queries(),
        "subset_knn",
        SearchParameters.K,
        Map.of("target_recall", target, "filter", filter));
  }

  private static void report(Run run, Dataset data, List<RecallRow> recalls, List<CostRow> costs)
      throws IOException {
    run.report()
        .add(
            new Table<>("router_recall", "Recall and shards asked: " + data.name(), recalls)
                .number("shards", "%d", RecallRow::shards)
                .number("largest shard over mean", "%.2f", RecallRow::largestShard)
                .text("queries", RecallRow::queries)
                .number("target", "%.2f", RecallRow::target)
                .number("recall", "%.3f", RecallRow::recall)
                .number("asked", "%.1f", RecallRow::asked));
    if (costs.isEmpty()) {
      return;
    }
    run.report()
        .add(
            new Table<>("router_cost", "With a router and without: " + data.name(), costs)
                .number("shards", "%d", CostRow::shards)
                .number("training, s", "%.1f", CostRow::trainSeconds)
                .number("load CPU, ratio", "%.2f", CostRow::loadRatio)
                .number("CPU µs a query", "%,.0f", CostRow::micros)
                .number("without", "%,.0f", CostRow::plainMicros)
                .number("ratio", "%.2f", CostRow::ratio)
                .number("recall without", "%.3f", CostRow::plainRecall));
  }
}
