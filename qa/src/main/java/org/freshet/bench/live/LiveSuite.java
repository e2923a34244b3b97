package org.freshet.bench.live;

import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Race;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Baseline;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.io.Progress;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/**
 * A stream into a real node, and search of the segments that it leaves, beside the floors that
 * Elasticsearch's own work sets.
 *
 * <p>One client sends 600,000 generated vectors to one shard, and refreshes after every 10,000. CPU
 * time is that of the whole node, until no merge is left. The floors are the same load into a
 * {@code flat} field, and a search that only fetches ten ids.
 */
public final class LiveSuite implements Suite {
  record LoadRow(
      String data,
      String contender,
      double cpuSeconds,
      double speedUp,
      String speedUpOver,
      double seconds,
      int segments) {}

  record SearchRow(
      String data,
      double targetRecall,
      String contender,
      Double recall,
      Double queriesPerSecond,
      Double ratio,
      String ratioTo,
      Double candidates,
      List<Double> rounds) {}

  private static final int VECTORS = 600_000;

  /** Tuning a stock type takes dozens of passes, each over dozens of segments. */
  private static final int QUERIES = 200;

  private static final int WARM_UP_BATCHES = 3;
  private static final int WARM_UP_FACTOR = 4;
  private static final String FLAT_INDEX = "live-flat";
  private static final Map<String, Object> FLAT =
      Map.of("type", "dense_vector", "index_options", Map.of("type", "flat"));

  /** Fetches what a {@code knn} search does, but has nothing to look for. */
  private static final String CHEAP_SEARCH =
      """
      {"query":{"match_all":{}},"size":%s,"track_total_hits":false,\
      "stored_fields":"_none_","docvalue_fields":["%s"]}"""
          .formatted(SearchParameters.K, LuceneLoad.ID);

  @Override
  public void run(Run run) throws IOException {
    List<LuceneContender> contenders =
        run.onNode(run.options().contenders(List.of("freshet", "int8_hnsw")));
    for (Dataset all : run.data(List.of("generated-128"), VECTORS)) {
      Dataset data = all.firstQueries(QUERIES);
      List<LuceneContender> able = run.able(contenders, data, Layout.LOADED);
      if (!able.isEmpty()) {
        try (LocalNode node = run.startNode();
            JsonClient client = new JsonClient(node.uri())) {
          run.report().add(load(client, data, able));
          search(run, node.uri(), client, data, able);
        }
      }
    }
  }

  private static Table<LoadRow> load(
      JsonClient client, Dataset data, List<LuceneContender> contenders) throws IOException {
    List<StreamedIndex> indexes = new ArrayList<>();
    for (LuceneContender contender : contenders) {
      indexes.add(new StreamedIndex(client, indexName(indexes.size()), contender.mapping()));
    }
    indexes.add(new StreamedIndex(client, FLAT_INDEX, FLAT));
    List<List<Bulk>> batches = StreamedIndex.batches(data);
    List<List<Bulk>> few = batches.subList(0, Math.min(batches.size(), WARM_UP_BATCHES));
    List<StreamedIndex.Load> loads = new ArrayList<>();
    try (ProgressBar bar =
        Progress.bar(
            "Streaming " + data.name(), (long) indexes.size() * (few.size() + batches.size()))) {
      for (StreamedIndex index : indexes) {
        index.load(data, few, bar::step);
      }
      for (StreamedIndex index : indexes) {
        loads.add(index.load(data, batches, bar::step));
      }
    }
    List<Samples> cpu =
        loads.stream().map(load -> new Samples(List.of(load.cpuSeconds()))).toList();
    Baseline baseline = Baseline.of(contenders, cpu, Baseline.LOWER_IS_BETTER).orElseThrow();
    List<LoadRow> rows = new ArrayList<>();
    for (int i = 0; i < loads.size(); i++) {
      StreamedIndex.Load load = loads.get(i);
      rows.add(
          new LoadRow(
              data.name(),
              i < contenders.size() ? contenders.get(i).name() : "floor: flat",
              load.cpuSeconds(),
              baseline.samples().medianRatioTo(cpu.get(i)),
              baseline.name(),
              load.seconds(),
              load.segments()));
    }
    return new Table<>("live_load", "Streamed into a node: " + data.name(), rows)
        .text("contender", LoadRow::contender)
        .number("node CPU s", "%.1f", LoadRow::cpuSeconds)
        .number("speed-up", "%.2f", LoadRow::speedUp)
        .text("over", LoadRow::speedUpOver)
        .number("seconds", "%.1f", LoadRow::seconds)
        .number("segments", "%d", LoadRow::segments);
  }

  private static void search(
      Run run, URI node, JsonClient client, Dataset data, List<LuceneContender> contenders)
      throws IOException {
    Pace pace = run.options().pace().warmingLonger(WARM_UP_FACTOR);
    byte[][] cheap = new byte[data.queries().length][];
    Arrays.fill(cheap, CHEAP_SEARCH.getBytes(StandardCharsets.UTF_8));
    MultiSearch flat = new MultiSearch(client, FLAT_INDEX);
    flat.throughput(cheap, pace.warmUp());
    List<Engine> engines = new ArrayList<>();
    try {
      List<Entrant> entrants = new ArrayList<>();
      for (LuceneContender contender : contenders) {
        String name = indexName(engines.size());
        engines.add(
            new MultiSearchEngine(
                new RestIndex(node, name, contender), new MultiSearch(client, name), data));
        entrants.add(new Entrant(engines.getLast(), data, contender.knobs(), pace));
      }
      for (double target : run.options().recalls(0.95)) {
        // A short race picks each one's setting, which is then timed in turn with the floor.
        List<Race.Result> tuned = Race.run(entrants, target, 1, pace.heats());
        List<IOSupplier<Double>> lanes = new ArrayList<>();
        for (int i = 0; i < engines.size(); i++) {
          Engine engine = engines.get(i);
          Race.Result result = tuned.get(i);
          lanes.add(
              () -> result.reached() ? engine.throughput(result.workload(), 1, pace.sample()) : 0);
        }
        lanes.add(() -> flat.throughput(cheap, pace.sample()));
        List<Samples> rates = Samples.interleaved(lanes, pace.rounds(), IOSupplier::get);
        run.report().add(searchTable(data, target, contenders, tuned, rates));
      }
    } finally {
      IOUtils.close(engines);
    }
  }

  /** The last of the rates is the floor's. */
  private static Table<SearchRow> searchTable(
      Dataset data,
      double target,
      List<LuceneContender> contenders,
      List<Race.Result> tuned,
      List<Samples> rates) {
    List<Samples> reached = rates.stream().map(rate -> rate.median() > 0 ? rate : null).toList();
    Optional<Baseline> baseline = Baseline.of(contenders, reached, Baseline.HIGHER_IS_BETTER);
    List<SearchRow> rows = new ArrayList<>();
    for (int i = 0; i < rates.size(); i++) {
      boolean floor = i == contenders.size();
      Samples rate = reached.get(i);
      Optional<Baseline> against = baseline.filter(_ -> rate != null);
      rows.add(
          new SearchRow(
              data.name(),
              target,
              floor ? "floor: match_all" : contenders.get(i).name(),
              floor ? null : tuned.get(i).recall(),
              rate == null ? null : rate.median(),
              against.map(b -> rate.medianRatioTo(b.samples())).orElse(null),
              against.map(Baseline::name).orElse(""),
              floor || rate == null
                  ? null
                  : tuned.get(i).workload().candidates(data.queries().length),
              rate == null ? List.of() : rate.values()));
    }
    return new Table<>(
            "live_search", "knn through _msearch at recall " + target + ": " + data.name(), rows)
        .text("contender", SearchRow::contender)
        .number("recall", "%.4f", SearchRow::recall)
        .number("queries/s", "%,.0f", SearchRow::queriesPerSecond)
        .number("ratio", "%.2f", SearchRow::ratio)
        .text("to", SearchRow::ratioTo)
        .number("candidates", "%.1f", SearchRow::candidates);
  }

  private static String indexName(int contender) {
    return "live-" + contender;
  }
}
