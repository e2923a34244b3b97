package org.freshet.bench.contender;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Vecs;

/**
 * Faiss's {@code IndexIVFPQ}, re-ranked from floats, in a Python process that also keeps the time.
 * It searches on one thread, and takes one list for every {@link #CANDIDATES_A_LIST} candidates.
 */
public final class FaissEngine implements Engine {
  private static final int CANDIDATES_A_LIST = 10;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Process process;
  private final Writer requests;
  private final BufferedReader replies;
  private final String version;

  /** Builds the index, by way of files in {@code folder}. */
  public FaissEngine(Dataset data, int lists, int subspaces, Path folder) throws IOException {
    if (data.similarity() == Similarity.MAX_INNER_PRODUCT) {
      throw new IllegalArgumentException(
          "Faiss is run only on distances, not under " + data.similarity());
    }
    Vecs.write(folder.resolve("base.fvecs"), data.base());
    Vecs.write(folder.resolve("queries.fvecs"), data.queries());
    Path script = folder.resolve("faiss_engine.py");
    try (InputStream source = FaissEngine.class.getResourceAsStream("faiss_engine.py")) {
      Files.copy(source, script);
    }
    String python = System.getenv().getOrDefault("FRESHET_PYTHON", "/usr/bin/python3");
    process =
        new ProcessBuilder(
                python,
                script.toString(),
                folder.toString(),
                Integer.toString(lists),
                Integer.toString(subspaces))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    requests = process.outputWriter(StandardCharsets.UTF_8);
    replies = process.inputReader(StandardCharsets.UTF_8);
    version = reply();
  }

  /** Its version and the options that it was compiled with. */
  public String version() {
    return version;
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return JSON.readValue(ask(Map.of("hits", setting(effort))), int[][].class);
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return Double.parseDouble(
        ask(
            Map.of(
                "low",
                setting(workload.low()),
                "high",
                setting(workload.high()),
                "high_queries",
                workload.highQueries(),
                "seconds",
                atLeast.toNanos() / 1e9)));
  }

  private static List<Integer> setting(SearchParameters effort) {
    return List.of(effort.candidates() / CANDIDATES_A_LIST, effort.rescored());
  }

  private String ask(Object request) throws IOException {
    requests.append(JSON.writeValueAsString(request)).append('\n').flush();
    return reply();
  }

  private String reply() throws IOException {
    String line = replies.readLine();
    if (line == null) {
      throw new IOException(
          "Faiss has ended; it needs Debian's python3-faiss, or FRESHET_PYTHON set to a Python that has it");
    }
    return line;
  }

  @Override
  public void close() {
    process.destroy();
  }
}
