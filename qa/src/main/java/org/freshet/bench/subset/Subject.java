package org.freshet.bench.subset;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.lucene.util.IOConsumer;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.ForkedEngine;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.measure.Workload;
import org.freshet.bench.run.BuiltIndex;
import org.freshet.bench.run.Run;
import org.freshet.tools.data.Dataset;

/**
 * A contender's {@link Runner}, in this JVM or in one of its own. As an {@link Engine} it runs
 * {@code knn} on the queries last selected.
 */
public final class Subject implements Engine {
  private final Contender contender;
  private final Runner here;
  private final Fork<Runner> forked;

  private Subject(Contender contender, Runner here, Fork<Runner> forked) {
    this.contender = contender;
    this.here = here;
    this.forked = forked;
  }

  static Subject here(Contender contender, FilteredIndex index) {
    return new Subject(contender, new Runner(index), null);
  }

  /** Opens an index in a JVM of its own, with these tags on its documents. */
  public static Subject forked(Run run, BuiltIndex index, String[][] tags) throws IOException {
    // Only serializable values may be captured.
    Contender contender = index.contender();
    String folder = index.folder().toString();
    Fork<Runner> fork =
        run.fork(
            () -> {
              contender.loadKernels();
              return new Runner(
                  new FilteredLuceneIndex(Path.of(folder), (LuceneContender) contender, tags));
            });
    return new Subject(contender, null, fork);
  }

  public Contender contender() {
    return contender;
  }

  /** Moves on to a data set's queries, under a filter. */
  public void select(Dataset data, Filter filter) throws IOException {
    float[][] queries = data.queries();
    call(runner -> runner.select(queries, filter));
  }

  /** The mean recall of the selected queries, which are those of {@code judged}. */
  public double recall(Dataset judged, Ask ask) throws IOException {
    return judged.recall(call(runner -> runner.hits(ask)), ask.k());
  }

  /** Runs a call on the index of a subject that was {@link #forked}, in its JVM. */
  public <R> R inLucene(Fork.Call<FilteredLuceneIndex, R> call) throws IOException {
    return forked.call(runner -> call.apply((FilteredLuceneIndex) runner.index()));
  }

  /**
   * Runs the selected queries in each way, until the compiler of a {@link #forked} JVM is quiet.
   */
  public void settle(List<Ask> asks, Duration atLeast) throws IOException {
    settle(
        time -> {
          for (Ask ask : asks) {
            rate(ask, time.dividedBy(asks.size()));
          }
        },
        atLeast);
  }

  /** Repeats some work until that compiler is quiet. That of a node cannot be watched. */
  void settle(IOConsumer<Duration> work, Duration atLeast) throws IOException {
    if (forked == null) {
      work.accept(atLeast);
    } else {
      ForkedEngine.warmUp(forked, work, atLeast);
    }
  }

  int[][] hits(Ask ask) throws IOException {
    return call(runner -> runner.hits(ask));
  }

  double rate(Ask ask, Duration time) throws IOException {
    return call(runner -> runner.rate(ask, ask, 0, time));
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    return call(runner -> runner.hits(new Ask.Knn(effort)));
  }

  @Override
  public double throughput(Workload workload, int threads, Duration time) throws IOException {
    return call(
        runner ->
            runner.rate(
                new Ask.Knn(workload.low()),
                new Ask.Knn(workload.high()),
                workload.highQueries(),
                time));
  }

  private <R> R call(Fork.Call<Runner, R> call) throws IOException {
    return here == null ? forked.call(call) : call.apply(here);
  }

  @Override
  public void close() throws IOException {
    (here == null ? forked : here).close();
  }
}
