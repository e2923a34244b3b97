package org.freshet.bench.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.IORunnable;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.cli.Main;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.encode.Models;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.load.Loader;
import org.freshet.tools.load.Roles;
import org.freshet.tools.load.Spelling;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * The loader beside posting bulk bodies that lie ready in memory, on the same node; or the loader
 * as a process whose heap is at most a tenth of its file.
 */
public final class LoadSuite implements Suite {
  /** As many as the loader has under way. */
  private static final int SENDERS = 4;

  private static final int MIN_ROUNDS = 3;
  private static final long MEGABYTE = 1 << 20;
  private static final long HEAP_MEGABYTES = 32;
  private static final Roles ROLES =
      new Roles("row", null, List.of(), List.of(), List.of(), Map.of(), null);

  record SpeedRow(String data, String source, double seconds, double ratio, List<Double> rounds) {}

  record HeapRow(String data, String file, int rows, long megabytes) {}

  private record Source(String name, IORunnable load) {}

  private final boolean smallHeap;

  /** The suite of speed, or that of the small heap. */
  public LoadSuite(boolean smallHeap) {
    this.smallHeap = smallHeap;
  }

  @Override
  public void run(Run run) throws IOException {
    List<Dataset> sets = run.data(List.of("wordnet"));
    Path folder = Files.createTempDirectory("freshet-load-");
    try (LocalNode node = run.startNode();
        JsonClient client = new JsonClient(node.uri())) {
      Index index = new Index(client, "bench");
      for (Dataset data : sets) {
        if (smallHeap) {
          run.report().add(heap(node.uri(), index, data, folder));
        } else {
          List<Path> files = VectorFiles.write(data.base(), folder);
          run.report().add(speed(index, data, files, Math.max(MIN_ROUNDS, run.options().builds())));
        }
      }
    } finally {
      FileTrees.delete(folder);
    }
  }

  private Table<SpeedRow> speed(Index index, Dataset data, List<Path> files, int rounds)
      throws IOException {
    List<Bulk> bodies =
        Bulk.of(
            data.size(),
            row -> Map.of("row", Integer.toString(row), "vector", Bulk.base64(data.base()[row])));
    List<Source> sources =
        new ArrayList<>(List.of(new Source("prepared bodies", () -> post(index, bodies))));
    for (Path file : files) {
      sources.add(new Source(file.getFileName().toString(), () -> load(index, file)));
    }
    // One round warms the node and each reader.
    Samples.interleaved(sources, 1, source -> time(index, data, data.size(), source.load()));
    List<Samples> seconds =
        Samples.interleaved(
            sources, rounds, source -> time(index, data, data.size(), source.load()));
    List<SpeedRow> rows = new ArrayList<>();
    for (int i = 0; i < sources.size(); i++) {
      Samples own = seconds.get(i);
      rows.add(
          new SpeedRow(
              data.name(),
              sources.get(i).name(),
              own.median(),
              own.medianRatioTo(seconds.getFirst()),
              own.values()));
    }
    return new Table<>("load", "Loading until searchable: " + data.name(), rows)
        .text("source", SpeedRow::source)
        .number("seconds", "%.1f", SpeedRow::seconds)
        .number("time against prepared bodies", "%.2f", SpeedRow::ratio);
  }

  private Table<HeapRow> heap(URI node, Index index, Dataset data, Path folder) throws IOException {
    long copies =
        Math.ceilDiv(
            10 * HEAP_MEGABYTES * MEGABYTE, (long) data.size() * data.dims() * Float.BYTES);
    float[][] vectors = new float[Math.toIntExact(copies * data.size())][];
    Arrays.setAll(vectors, row -> data.base()[row % data.size()]);
    List<HeapRow> rows = new ArrayList<>();
    for (Path file : VectorFiles.write(vectors, folder)) {
      time(index, data, vectors.length, () -> loadInProcess(node, index, file));
      rows.add(
          new HeapRow(
              data.name(),
              file.getFileName().toString(),
              vectors.length,
              Files.size(file) / MEGABYTE));
    }
    return new Table<>(
            "load_heap", "Loaded in a heap of " + HEAP_MEGABYTES + " MB: " + data.name(), rows)
        .text("file", HeapRow::file)
        .number("rows", "%,d", HeapRow::rows)
        .number("MB", "%,d", HeapRow::megabytes);
  }

  /** The seconds that a load of an empty index takes. */
  private double time(Index index, Dataset data, int rows, IORunnable load) throws IOException {
    Object vector =
        Map.of(
            "type",
            "stream_vector",
            "dims",
            data.dims(),
            "similarity",
            data.similarity().toString(),
            "index_options",
            // The loader's heap does not depend on it, and a graph would take minutes.
            Map.of("type", smallHeap ? "lvq_flat" : "lvq_graph"));
    Object fields = Map.of("row", Map.of("type", "keyword"), "vector", vector);
    index.call("create", "PUT", "", Map.of("mappings", Map.of("properties", fields)));
    long start = System.nanoTime();
    load.run();
    double seconds = (System.nanoTime() - start) / 1e9;
    long count = index.call("count", "GET", "/_count", null).path("count").asLong();
    if (count != rows) {
      throw new IOException("the index holds " + count + " of " + rows + " vectors");
    }
    index.call("delete", "DELETE", "", null);
    return seconds;
  }

  private static void post(Index index, List<Bulk> bodies) throws IOException {
    Queue<Bulk> waiting = new ConcurrentLinkedQueue<>(bodies);
    Callable<Void> sender =
        () -> {
          for (Bulk next = waiting.poll(); next != null; next = waiting.poll()) {
            next.send(index.client(), index.name());
          }
          return null;
        };
    try (ExecutorService threads = Executors.newFixedThreadPool(SENDERS)) {
      new TaskExecutor(threads).invokeAll(Collections.nCopies(SENDERS, sender));
    }
    index.call("refresh", "POST", "/_refresh", null);
  }

  private static void load(Index index, Path file) throws IOException {
    var table =
        org.freshet.tools.table.Table.of(file, org.freshet.tools.table.Table.Dialect.DETECTED);
    new Loader(index, file.resolveSibling("rejects"), _ -> {})
        .load(table, ROLES, Spelling.DETECTED, Models.DEFAULT);
  }

  private static void loadInProcess(URI node, Index index, Path file) throws IOException {
    Process process =
        new ProcessBuilder(
                System.getProperty("java.home") + "/bin/java",
                "-Xmx" + HEAP_MEGABYTES + "m",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "load",
                file.toString(),
                "--index=" + index.name(),
                "--url=" + node,
                "--rejects=" + file.resolveSibling("rejects"))
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException("the load of " + file.getFileName() + " failed:\n" + output);
    }
  }
}
