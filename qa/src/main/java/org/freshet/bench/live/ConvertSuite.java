package org.freshet.bench.live;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IORunnable;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.adopt.Conversion;
import org.freshet.tools.adopt.IndexFacts;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * Converting a {@code dense_vector} index in place, and back, beside the least that a reindex has
 * to do: to parse and index the documents. It reads them too, which is left out here.
 */
public final class ConvertSuite implements Suite {
  /** As {@code _reindex} sends them, one batch after another. */
  private static final int BATCH = 1000;

  private static final ObjectMapper JSON = new ObjectMapper();

  record Row(
      String data, String direction, double inPlaceSeconds, double reindexSeconds, double ratio) {
    static Row of(Dataset data, String direction, double inPlace, double reindex) {
      return new Row(data.name(), direction, inPlace, reindex, inPlace / reindex);
    }
  }

  @Override
  public void run(Run run) throws IOException {
    List<Dataset> sets = run.data(List.of("wordnet"));
    try (LocalNode node = run.startNode();
        JsonClient client = new JsonClient(node.uri())) {
      for (Dataset data : sets) {
        // The first pass warms the node up.
        race(client, data.head(Math.ceilDiv(data.size(), 8)));
        run.report()
            .add(
                new Table<>("convert", "Converting in place: " + data.name(), race(client, data))
                    .text("direction", Row::direction)
                    .number("in place, s", "%.1f", Row::inPlaceSeconds)
                    .number("writing half of a reindex, s", "%.1f", Row::reindexSeconds)
                    .number("ratio", "%.2f", Row::ratio));
      }
    }
  }

  private static List<Row> race(JsonClient client, Dataset data) throws IOException {
    List<byte[]> bodies = bodies(data);
    Index stock = new Index(client, "stock");
    Index copy = new Index(client, "copy");
    double intoStock = load(stock, "dense_vector", data, bodies);
    double intoFreshet = load(copy, "stream_vector", data, bodies);
    copy.call("delete", "DELETE", "", null);
    PrintStream silent =
        new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8);
    double adopt = seconds(() -> Conversion.adopt(IndexFacts.of(stock).getFirst(), silent).run(0));
    double revert =
        seconds(() -> Conversion.revert(IndexFacts.of(stock).getFirst(), silent).run(0));
    stock.call("delete", "DELETE", "", null);
    return List.of(
        Row.of(data, "to Freshet", adopt, intoFreshet),
        Row.of(data, "to int8_hnsw", revert, intoStock));
  }

  /** With vectors as arrays of numbers, which is how a reindex gets them from {@code _source}. */
  private static List<byte[]> bodies(Dataset data) throws IOException {
    List<byte[]> bodies = new ArrayList<>();
    for (int first = 0; first < data.size(); first += BATCH) {
      StringBuilder lines = new StringBuilder();
      for (int id = first; id < Math.min(first + BATCH, data.size()); id++) {
        lines.append(JSON.writeValueAsString(Map.of("index", Map.of("_id", id)))).append('\n');
        lines.append(JSON.writeValueAsString(Map.of("vector", data.base()[id]))).append('\n');
      }
      bodies.add(lines.toString().getBytes(StandardCharsets.UTF_8));
    }
    return bodies;
  }

  /** The seconds until the documents are searchable and flushed. Merges then go on, untimed. */
  private static double load(Index index, String type, Dataset data, List<byte[]> bodies)
      throws IOException {
    Object vector =
        Map.of(
            "type", type,
            "dims", data.dims(),
            "similarity", data.similarity().toString(),
            "index_options", Map.of("type", "int8_hnsw"));
    index.call(
        "create",
        "PUT",
        "",
        Map.of(
            "settings", Map.of("number_of_replicas", 0),
            "mappings", Map.of("properties", Map.of("vector", vector))));
    double seconds =
        seconds(
            () -> {
              for (byte[] body : bodies) {
                if (index.call("load", "POST", "/_bulk", body).path("errors").asBoolean()) {
                  throw new IOException("[" + index.name() + "] has refused some documents");
                }
              }
              index.call("refresh", "POST", "/_refresh", null);
              index.call("flush", "POST", "/_flush", null);
            });
    // This joins nothing, and waits for the merges that are under way.
    index.call("settle", "POST", "/_forcemerge?max_num_segments=" + data.size(), null);
    return seconds;
  }

  private static double seconds(IORunnable work) throws IOException {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }
}
