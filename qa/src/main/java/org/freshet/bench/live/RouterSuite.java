package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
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

/** An index with a router beside one without, on one node, at several numbers of shards. */
public final class RouterSuite implements Suite {
  private static final List<Integer> SHARDS = List.of(8, 32, 128);
  private static final int QUERIES = 300;
  private static final double TARGET = 0.95;
  private static final String ROUTED = "routed";
  private static final String PLAIN = "plain";
  private static final Duration SAMPLE = Duration.ofSeconds(2);
  private static final Duration WARM_UP = Duration.ofSeconds(10);

  record RecallRow(
      String data, int shards, String queries, double target, double recall, double asked) {}

  record CostRow(
      String data,
      int shards,
      double trainSeconds,
      double largestShard,
      double loadRatio,
      double micros,
      double plainMicros,
      double ratio,
      double plainRecall) {}

  @Override
  public void run(Run run) throws IOException {
    try (LocalNode node = run.startNode();
        JsonClient client = new JsonClient(node.uri())) {
      for (Dataset all : run.data(Run.REAL_DATA)) {
        Dataset data = all.firstQueries(QUERIES);
        List<Family> families = Family.all(data, run.datasets(), id -> isOfFirstCategory(data, id));
        List<RecallRow> recalls = new ArrayList<>();
        List<CostRow> costs = new ArrayList<>();
        for (int shards : SHARDS) {
          costs.add(cost(client, data, shards, run.options().pace().rounds()));
          for (double target : run.options().recalls(0.8, 0.9, TARGET, 0.99)) {
            recalls.add(recall(client, shards, families.getFirst().name(), data, target, false));
          }
          for (Family family : families.subList(1, families.size())) {
            recalls.add(recall(client, shards, family.name(), family.whole(), TARGET, false));
          }
          recalls.add(
              recall(
                  client,
                  shards,
                  "filtered to one category",
                  families.getFirst().filtered(),
                  TARGET,
                  true));
        }
        report(run, data, recalls, costs);
      }
    }
  }

  /** Without labels, a random tenth stands for a category. */
  private static boolean isOfFirstCategory(Dataset data, int id) {
    return data.labels().isEmpty()
        ? id % 10 == 0
        : data.labels().get(id).category().equals(data.labels().getFirst().category());
  }

  private static CostRow cost(JsonClient client, Dataset data, int shards, int rounds)
      throws IOException {
    List<Bulk> documents =
        Bulk.creating(
            data.size(),
            id ->
                Map.of(
                    LuceneLoad.ID,
                    id,
                    "kept",
                    isOfFirstCategory(data, id),
                    LuceneLoad.VECTOR,
                    Bulk.base64(data.base()[id])));
    NodeMeter cpu = new NodeMeter(client);
    create(client, PLAIN, data, shards);
    double plainLoad = cpu.secondsOf(() -> load(client, PLAIN, documents));
    create(client, ROUTED, data, shards);
    long start = System.nanoTime();
    client.put(
        "/routed/_freshet/router",
        Map.of("field", LuceneLoad.VECTOR, "sample", Map.of("index", PLAIN)));
    double training = (System.nanoTime() - start) / 1e9;
    double load = cpu.secondsOf(() -> load(client, ROUTED, documents));
    double largest =
        client.get("/routed/_freshet/router").findValues("docs").stream()
            .mapToInt(JsonNode::asInt)
            .max()
            .orElseThrow();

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
        training,
        largest * shards / data.size(),
        load / plainLoad,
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
                .text("queries", RecallRow::queries)
                .number("target", "%.2f", RecallRow::target)
                .number("recall", "%.3f", RecallRow::recall)
                .number("asked", "%.1f", RecallRow::asked));
    run.report()
        .add(
            new Table<>("router_cost", "With a router and without: " + data.name(), costs)
                .number("shards", "%d", CostRow::shards)
                .number("training, s", "%.1f", CostRow::trainSeconds)
                .number("largest shard over mean", "%.2f", CostRow::largestShard)
                .number("load CPU, ratio", "%.2f", CostRow::loadRatio)
                .number("CPU µs a query", "%,.0f", CostRow::micros)
                .number("without", "%,.0f", CostRow::plainMicros)
                .number("ratio", "%.2f", CostRow::ratio)
                .number("recall without", "%.3f", CostRow::plainRecall));
  }
}
