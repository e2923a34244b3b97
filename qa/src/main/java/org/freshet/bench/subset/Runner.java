package org.freshet.bench.subset;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.IntStream;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.bench.measure.Searchable.Search;

/**
 * Runs and times one cell's queries after another's. A timing is on one thread, lasts a fixed time
 * and takes the queries up where the last one left off, since in the slowest cells a whole pass
 * would take seconds.
 */
final class Runner implements Closeable {
  /** A prime, so that every stretch of a pass holds queries from all over the list. */
  private static final int STRIDE = 7919;

  private final FilteredIndex index;
  private float[][] queries;
  private Filter filter;
  private long turn;

  Runner(FilteredIndex index) {
    this.index = index;
  }

  FilteredIndex index() {
    return index;
  }

  /** Moves on to other queries, and says how many they are. */
  int select(float[][] queries, Filter filter) {
    this.queries = queries;
    this.filter = filter;
    return queries.length;
  }

  int[][] hits(Ask ask) throws IOException {
    Search search = index.prepare(queries, filter, ask);
    return onAllCores(queries.length, search);
  }

  /** Each query's hits. Not for timing. */
  static int[][] onAllCores(int queries, Search search) throws IOException {
    List<Callable<int[]>> searches =
        IntStream.range(0, queries)
            .<Callable<int[]>>mapToObj(query -> () -> search.run(query))
            .toList();
    return new TaskExecutor(ForkJoinPool.commonPool()).invokeAll(searches).toArray(int[][]::new);
  }

  /** Queries a second, with {@code high} for the first {@code highQueries} and else {@code low}. */
  double rate(Ask low, Ask high, int highQueries, Duration time) throws IOException {
    Search lowSearch = index.prepare(queries, filter, low);
    Search highSearch = highQueries == 0 ? lowSearch : index.prepare(queries, filter, high);
    long start = System.nanoTime();
    int done = 0;
    long elapsed;
    do {
      int query = (int) (turn++ * STRIDE % queries.length);
      if ((query < highQueries ? highSearch : lowSearch).run(query).length == 0) {
        throw new IOException("query " + query + " found nothing");
      }
      done++;
      elapsed = System.nanoTime() - start;
    } while (elapsed < time.toNanos());
    return done * 1e9 / elapsed;
  }

  @Override
  public void close() throws IOException {
    index.close();
  }
}
