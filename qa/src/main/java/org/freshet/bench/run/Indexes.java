package org.freshet.bench.run;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.FreshetContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.LiveHeap;
import org.freshet.bench.run.BuiltIndex.Facts;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.io.Progress;
import org.freshet.tools.node.Artifacts;

/**
 * Builds each index at most once a run, in a JVM of its own. The peers' indexes are kept for later
 * runs. Freshet's never are, since its code is what changes between runs.
 */
public final class Indexes implements Closeable {
  private static final int WARM_UP_VECTORS = 3000;
  private static final String INDEX = "index";
  private static final String FACTS = "facts.json";
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Options options;
  private final Fork.Jvm jvm;
  private final Cache kept;
  private final Cache scratch;
  private final Map<String, BuiltIndex> built = new HashMap<>();

  Indexes(Options options, Fork.Jvm jvm, Cache cache) throws IOException {
    this.options = options;
    this.jvm = jvm;
    kept = new Cache(cache.root().resolve("indexes-v1/" + Artifacts.elasticsearchVersion()));
    // Beside the peers' indexes, so that all are on the same kind of disk.
    Path runs = Files.createDirectories(cache.root().resolve("runs"));
    scratch = new Cache(runs.resolve(Long.toString(ProcessHandle.current().pid())));
    deleteLeftovers(runs);
  }

  /** The contenders' indexes of this data, built if need be. */
  List<BuiltIndex> get(List<Contender> contenders, Dataset data, Layout layout, boolean watchHeap)
      throws IOException {
    String prefix =
        "%s-%s/%s%s/".formatted(data.name(), checksum(data), layout, watchHeap ? "-heap" : "");
    List<Contender> missing =
        contenders.stream().filter(c -> !built.containsKey(prefix + c.name())).toList();
    if (!missing.isEmpty()) {
      try (ProgressBar bar =
          Progress.bar("Building " + data.name() + ", " + layout, missing.size())) {
        for (Contender contender : missing) {
          built.put(
              prefix + contender.name(),
              findOrBuild(prefix + contender.indexName(), contender, data, layout, watchHeap));
          bar.step();
        }
      }
    }
    return contenders.stream().map(contender -> built.get(prefix + contender.name())).toList();
  }

  /**
   * An empty folder on the disk of the other indexes, which is deleted with the run at the latest.
   */
  public Path newScratchFolder() throws IOException {
    return Files.createTempDirectory(Files.createDirectories(scratch.root()), "live");
  }

  /** Times one more build, and throws the index away. */
  public Facts timeAgain(Contender contender, Dataset data, Layout layout) throws IOException {
    Path folder = Files.createDirectories(scratch.root().resolve("again"));
    try {
      return build(contender, data, layout, folder, false);
    } finally {
      FileTrees.delete(folder);
    }
  }

  @Override
  public void close() throws IOException {
    FileTrees.delete(scratch.root());
  }

  private BuiltIndex findOrBuild(
      String key, Contender contender, Dataset data, Layout layout, boolean watchHeap)
      throws IOException {
    Cache cache = contender instanceof FreshetContender ? scratch : kept;
    if (options.rebuild && !(contender instanceof FreshetContender)) {
      cache.remove(key);
    }
    boolean cached = cache.contains(key);
    Path entry =
        cache.get(
            key,
            folder ->
                JSON.writeValue(
                    folder.resolve(FACTS).toFile(),
                    build(contender, data, layout, folder, watchHeap)));
    Facts facts = JSON.readValue(entry.resolve(FACTS).toFile(), Facts.class);
    return new BuiltIndex(contender, data, entry.resolve(INDEX), facts, cached);
  }

  private Facts build(
      Contender contender, Dataset data, Layout layout, Path entry, boolean watchHeap)
      throws IOException {
    // Only serializable values may be captured.
    String folder = entry.resolve(INDEX).toString();
    float[][] vectors = data.base();
    Similarity similarity = data.similarity();
    List<String> chosen = options.jvmOptions();
    try (Fork<Contender> fork = Fork.start(jvm, () -> contender)) {
      return fork.call(
          there ->
              timedBuild(there, Path.of(folder), vectors, similarity, layout, chosen, watchHeap));
    }
  }

  private static Facts timedBuild(
      Contender contender,
      Path folder,
      float[][] vectors,
      Similarity similarity,
      Layout layout,
      List<String> jvmOptions,
      boolean watchHeap)
      throws IOException {
    contender.loadKernels();
    float[][] few = Arrays.copyOf(vectors, Math.min(vectors.length, WARM_UP_VECTORS));
    contender.build(Files.createDirectory(folder), few, similarity, Layout.SINGLE);
    FileTrees.delete(folder);

    LiveHeap heap = watchHeap ? new LiveHeap() : null;
    Duration cpuBefore = cpuTime();
    long start = System.nanoTime();
    try (heap) {
      contender.build(Files.createDirectory(folder), vectors, similarity, layout);
    }
    double clock = (System.nanoTime() - start) / 1e9 - (watchHeap ? heap.pausedSeconds() : 0);
    double seconds = contender.ownBuildSeconds(folder).orElse(clock);
    double cpuSeconds = cpuTime().minus(cpuBefore).toMillis() / 1e3;

    long disk = 0;
    for (Path file : FileTrees.list(folder)) {
      disk += Files.isRegularFile(file) ? Files.size(file) : 0;
    }
    return new Facts(
        seconds,
        cpuSeconds,
        contender.footprint(folder),
        disk,
        jvmOptions,
        watchHeap ? heap.peakBytes() : null);
  }

  private static Duration cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }

  /** Ties a cached index to the very vectors that it was built from. */
  private static String checksum(Dataset data) {
    CRC32C checksum = new CRC32C();
    byte[] bytes = new byte[data.dims() * Float.BYTES];
    for (float[] vector : data.base()) {
      ByteBuffer.wrap(bytes).asFloatBuffer().put(vector);
      checksum.update(bytes);
    }
    return data.similarity() + "-" + Long.toHexString(checksum.getValue());
  }

  /** A run that was killed leaves its folder behind, under the id of a process that is gone. */
  private void deleteLeftovers(Path runs) throws IOException {
    try (var folders = Files.newDirectoryStream(runs)) {
      for (Path folder : folders) {
        String name = String.valueOf(folder.getFileName());
        if (folder.equals(scratch.root())
            || (name.matches("\\d+") && ProcessHandle.of(Long.parseLong(name)).isEmpty())) {
          FileTrees.delete(folder);
        }
      }
    }
  }
}
