package org.freshet.bench.measure;

import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.bench.measure.Searchable.Search;

/** The one loop that runs and times queries, whatever the index and however it is reached. */
public final class QueryLoop implements Engine {
  private final Searchable index;
  private final float[][] queries;

  // The threads are kept, since some indexes keep their scratch space by thread.
  private final ExecutorService pool = Executors.newCachedThreadPool();

  /** Takes over the index, and closes it when closed. */
  public QueryLoop(Searchable index, float[][] queries) {
    this.index = index;
    this.queries = queries;
  }

  @Override
  public int[][] hits(SearchParameters effort) throws IOException {
    Search search = index.prepare(queries, effort);
    int[][] hits = new int[queries.length][];
    AtomicInteger next = new AtomicInteger();
    inParallel(
        Runtime.getRuntime().availableProcessors(),
        () -> {
          for (int query = next.getAndIncrement();
              query < hits.length;
              query = next.getAndIncrement()) {
            hits[query] = search.run(query);
          }
          return null;
        });
    return hits;
  }

  @Override
  public double throughput(Workload workload, int threads, Duration atLeast) throws IOException {
    Search low = index.prepare(queries, workload.low());
    Search high = workload.highQueries() == 0 ? low : index.prepare(queries, workload.high());
    AtomicInteger nextThread = new AtomicInteger();
    LongAdder done = new LongAdder();
    LongAdder threadNanos = new LongAdder();
    long deadline = System.nanoTime() + atLeast.toNanos();
    inParallel(
        threads,
        () -> {
          // Threads start far apart, so that none finds its data fetched by another.
          int offset = nextThread.getAndIncrement() * queries.length / threads;
          long start = System.nanoTime();
          do {
            for (int i = 0; i < queries.length; i++) {
              int query = (offset + i) % queries.length;
              if ((query < workload.highQueries() ? high : low).run(query).length == 0) {
                throw new IOException("query " + query + " found nothing");
              }
            }
            done.add(queries.length);
          } while (System.nanoTime() - deadline < 0);
          threadNanos.add(System.nanoTime() - start);
          return null;
        });
    // By each thread's own clock, so that waiting for the last one's pass is not counted.
    return done.sum() * 1e9 * threads / threadNanos.sum();
  }

  @Override
  public void close() throws IOException {
    pool.close();
    index.close();
  }

  private void inParallel(int threads, Callable<Void> task) throws IOException {
    new TaskExecutor(pool).invokeAll(Collections.nCopies(threads, task));
  }
}
