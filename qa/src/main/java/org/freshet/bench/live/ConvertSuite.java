package org.freshet.bench.live;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.apache.lucene.util.IORunnable;
import org.freshet.bench.measure.Samples;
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
 * Converting a {@code dense_vector} index in place, and back, beside the two things that a reindex
 * does in turn: to scroll through the sources with their vectors, and to index them. The test node
 * lacks {@code _reindex} itself.
 */
public final class ConvertSuite implements Suite {
  /** As {@code _reindex} sends them, one batch after another. */
  private static final int BATCH = 1000;

  private static final ObjectMapper JSON = new ObjectMapper();

  private static final String SCROLL = "scroll=5m&filter_path=took,_scroll_id,hits.hits._id";

  /** The seconds of one conversion, and of the reindex that it saves. */
  private record Race(double inPlace, double read, double write) {
    double ratio() {
      return inPlace / (read + write);
    }
  }

  record Row(
      String data,
      String direction,
      double inPlaceSeconds,
      double readSeconds,
      double writeSeconds,
      double ratio) {
    private static Row of(Dataset data, String direction, List<Race> races) {
      return new Row(
          data.name(),
          direction,
          median(races, Race::inPlace),
          median(races, Race::read),
          median(races, Race::write),
          median(races, Race::ratio));
    }

    private static double median(List<Race> races, ToDoubleFunction<Race> figure) {
      return new Samples(races.stream().mapToDouble(figure).boxed().toList()).median();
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
        List<Race> adoptions = new ArrayList<>();
        List<Race> reverts = new ArrayList<>();
        for (int build = 0; build < run.options().builds(); build++) {
          List<Race> both = race(client, data);
          adoptions.add(both.getFirst());
          reverts.add(both.getLast());
        }
        List<Row> rows =
            List.of(Row.of(data, "to Freshet", adoptions), Row.of(data, "to int8_hnsw", reverts));
        run.report()
            .add(
                new Table<>("convert", "Converting in place: " + data.name(), rows)
                    .text("direction", Row::direction)
                    .number("in place, s", "%.1f", Row::inPlaceSeconds)
                    .number("a reindex reads, s", "%.1f", Row::readSeconds)
                    .number("and writes, s", "%.1f", Row::writeSeconds)
                    .number("ratio", "%.2f", Row::ratio));
      }
    }
  }

  /** To Freshet, and back. */
  private static List<Race> race(JsonClient client, Dataset data) throws IOException {
    List<byte[]> bodies = bodies(data);
    Index stock = new Index(client, "stock");
    Index copy = new Index(client, "copy");
    double intoStock = load(stock, "dense_vector", data, bodies);
    double intoFreshet = load(copy, "stream_vector", data, bodies);
    double outOfStock = read(stock, data.size());
    double outOfFreshet = read(copy, data.size());
    copy.call("delete", "DELETE", "", null);
    PrintStream silent =
        new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8);
    double adopt = seconds(() -> Conversion.adopt(IndexFacts.of(stock).getFirst(), silent).run(0));
    double revert =
        seconds(() -> Conversion.revert(IndexFacts.of(stock).getFirst(), silent).run(0));
    stock.call("delete", "DELETE", "", null);
    return List.of(
        new Race(adopt, outOfStock, intoFreshet), new Race(revert, outOfFreshet, intoStock));
  }

  /** The seconds as the node counts them, since a reindex sends no hit over HTTP. */
  private static double read(Index index, int documents) throws IOException {
    Object all = Map.of("size", BATCH, "sort", "_doc", "_source", Map.of("exclude_vectors", false));
    JsonNode page = index.call("read", "POST", "/_search?" + SCROLL, all);
    long millis = page.path("took").asLong();
    for (int read = BATCH; read < documents; read += BATCH) {
      Object next = Map.of("scroll_id", page.path("_scroll_id").asText());
      page = index.client().post("/_search/scroll?" + SCROLL, next);
      millis += page.path("took").asLong();
    }
    index.client().delete("/_search/scroll/_all");
    return millis / 1e3;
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
