package org.freshet.bench.contender;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Vecs;

/**
 * A Faiss index, re-ranked from floats, in a Python process that searches on one thread and keeps
 * the time.
 */
public final class FaissEngine implements Engine {
  private static final int CANDIDATES_A_LIST = 10;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final FaissProcess process;
  private final ToDoubleFunction<SearchParameters> probes;
  private final String version;

  /** Takes over a script, which is told how much to visit by {@code probes}. */
  FaissEngine(FaissProcess process, ToDoubleFunction<SearchParameters> probes) throws IOException {
    this.process = process;
    this.probes = probes;
    version = process.reply();
  }

  /**
   * Builds an {@code IndexIVFPQ}, by way of files in {@code folder}. It takes one list for every
   * {@link #CANDIDATES_A_LIST} candidates.
   */
  public static FaissEngine ivfPq(Dataset data, int lists, int subspaces, Path folder)
      throws IOException {
    if (data.similarity() == Similarity.MAX_INNER_PRODUCT) {
      throw new IllegalArgumentException(
          "Faiss is run only on distances, not under " + data.similarity());
    }
    Vecs.write(folder.resolve("base.fvecs"), data.base());
    Vecs.write(folder.resolve("queries.fvecs"), data.queries());
    return new FaissEngine(
        new FaissProcess("faiss_engine.py", Map.of(), folder, lists, subspaces),
        effort -> Math.floorDiv(effort.candidates(), CANDIDATES_A_LIST));
  }

  /** Its version and the options that it was compiled with. */
  public String version() {
    return version;
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return JSON.readValue(process.ask(Map.of("hits", setting(effort))), int[][].class);
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    return Double.parseDouble(
        process.ask(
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

  private List<Number> setting(SearchParameters effort) {
    return List.of(probes.applyAsDouble(effort), effort.rescored());
  }

  @Override
  public void close() {
    process.close();
  }
}
