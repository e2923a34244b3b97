package org.freshet.bench.live;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;

/**
 * How much the speed of {@code knn} differs from one start of a node to the next, when all its
 * search threads meet the kernels at once.
 */
public final class StartsSuite implements Suite {
  /** The control is a search that uses no kernel, timed in turn. It shows what the machine does. */
  record Row(int start, double queriesPerSecond, double control, double overControl) {}

  private static final int STARTS = 20;
  private static final int VECTORS = 50_000;
  private static final String INDEX = "starts";

  /** So many candidates that the search outweighs Elasticsearch's own work. */
  private static final SearchParameters EFFORT = new SearchParameters(200, 0, false);

  private static final byte[] CONTROL =
      """
      {"query":{"range":{"%s":{"gte":1000}}},"track_total_hits":true,"stored_fields":"_none_"}"""
          .formatted(LuceneLoad.ID)
          .getBytes(StandardCharsets.UTF_8);

  @Override
  public void run(Run run) throws IOException {
    LuceneContender contender = run.onNode(run.options().contenders(List.of("freshet"))).getFirst();
    Dataset data = run.data(List.of("generated-384"), VECTORS).getFirst().firstQueries(200);
    Pace pace = run.options().pace();
    byte[][] control = Collections.nCopies(data.queries().length, CONTROL).toArray(byte[][]::new);
    List<Row> rows = new ArrayList<>();
    try (LocalNode node = run.startNode("1g")) {
      List<byte[][]> lanes;
      try (RestIndex index = new RestIndex(node.uri(), INDEX, contender)) {
        lanes = List.of(index.knnBodies(data.queries(), EFFORT, Map.of()), control);
      }
      try (JsonClient client = new JsonClient(node.uri())) {
        new StreamedIndex(client, INDEX, contender.mapping())
            .load(data, StreamedIndex.batches(data), () -> {});
      }
      for (int start = 1; start <= (run.options().quick() ? 2 : STARTS); start++) {
        node.restart();
        try (JsonClient client = new JsonClient(node.uri())) {
          client.get("/_cluster/health?wait_for_status=green");
          MultiSearch sender = new MultiSearch(client, INDEX);

          sender.throughput(lanes.getFirst(), pace.warmUp().multipliedBy(4));
          sender.throughput(control, pace.sample());
          List<Samples> rates =
              Samples.interleaved(
                  lanes, pace.rounds(), lane -> sender.throughput(lane, pace.sample()));
          rows.add(
              new Row(
                  start,
                  rates.getFirst().median(),
                  rates.getLast().median(),
                  rates.getFirst().medianRatioTo(rates.getLast())));
        }
      }
    }
    run.report()
        .add(
            new Table<>("starts", "knn after each start of a node: " + data.name(), rows)
                .number("start", "%d", Row::start)
                .number("queries/s", "%,.0f", Row::queriesPerSecond)
                .number("control/s", "%,.0f", Row::control)
                .number("ratio", "%.2f", Row::overControl));
  }
}
