package org.freshet.bench.stream;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.ForkedEngine;
import org.freshet.bench.measure.Pace;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/** A contender's {@link LiveIndex} in a JVM of its own. */
final class Streamer implements Closeable {
  private final LuceneContender contender;
  private final Dataset data;
  private final Fork<LiveIndex> fork;
  private final Engine engine;
  private Dataset judged;
  private double cpuSeconds;

  /** An empty index for vectors of {@code data}, with Lucene's natural merges or with none. */
  Streamer(Run run, LuceneContender contender, Dataset data, boolean merges) throws IOException {
    this.contender = contender;
    this.data = data;
    // Only serializable values may be captured.
    String folder = run.indexes().newScratchFolder().toString();
    Similarity similarity = data.similarity();
    this.fork =
        run.fork(
            () -> {
              contender.loadKernels();
              return new LiveIndex(contender, similarity, Path.of(folder), merges);
            });
    this.engine = new ForkedEngine(fork);
  }

  LuceneContender contender() {
    return contender;
  }

  /** The CPU time of all changes so far. */
  double cpuSeconds() {
    return cpuSeconds;
  }

  /** Adds the ids with a flush after each {@code batch}. */
  void load(List<Integer> ids, int batch) throws IOException {
    for (int from = 0; from < ids.size(); from += batch) {
      change(List.of(), ids.subList(from, Math.min(ids.size(), from + batch)));
    }
  }

  void change(List<Integer> deleted, List<Integer> added) throws IOException {
    long[] out = deleted.stream().mapToLong(id -> id).toArray();
    long[] in = added.stream().mapToLong(id -> id).toArray();
    float[][] vectors = added.stream().map(id -> data.base()[id]).toArray(float[][]::new);
    cpuSeconds += fork.call(index -> index.change(out, in, vectors));
  }

  /** Merges the index into one segment, and returns the CPU seconds that this took. */
  double forceMerge() throws IOException {
    double seconds = fork.call(LiveIndex::forceMerge);
    cpuSeconds += seconds;
    return seconds;
  }

  /** Readies the queries of {@code judged}, and returns the number of segments. */
  int open(Dataset judged) throws IOException {
    this.judged = judged;
    float[][] queries = judged.queries();
    return fork.call(index -> index.open(queries));
  }

  double recall(SearchParameters effort) throws IOException {
    return judged.recall(engine.hits(effort), SearchParameters.K);
  }

  Entrant entrant(Pace pace) {
    return new Entrant(engine, judged, contender.knobs(), pace);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(
        () ->
            fork.call(
                index -> {
                  index.close();
                  return null;
                }),
        fork);
  }
}
