package org.freshet.graph;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.IORunnable;
import org.freshet.Internal;

/**
 * The threads that a build may use, and how it learns that it should stop.
 *
 * @param count how many threads may work at once, the caller's included
 * @param executor runs all but the caller's share
 * @param checkAborted throws once the result is not wanted any more
 */
@Internal
public record Workers(int count, Executor executor, IORunnable checkAborted) {
  /** The calling thread alone, never aborted. */
  public static final Workers CALLER = new Workers(1, Runnable::run, () -> {});

  /** Items taken at a time: few enough that an abort is seen within milliseconds. */
  private static final int CHUNK = 128;

  /** Work on one item. No two threads have the same {@code worker} number at once. */
  public interface Task {
    void run(int worker, int item) throws IOException;
  }

  /** Runs {@code task} for each item from {@code start} up to {@code end}, roughly in order. */
  public void forEach(int start, int end, Task task) throws IOException {
    AtomicLong next = new AtomicLong(start);
    List<Callable<Void>> shares = new ArrayList<>();
    for (int i = 0; i < Math.min(count, Math.ceilDiv(end - start, CHUNK)); i++) {
      int worker = i;
      shares.add(
          () -> {
            try {
              for (long first = next.getAndAdd(CHUNK); first < end; first = next.getAndAdd(CHUNK)) {
                checkAborted.run();
                for (int item = (int) first; item < Math.min(first + CHUNK, end); item++) {
                  task.run(worker, item);
                }
              }
              return null;
            } finally {
              // If this share failed, the others need not finish.
              next.set(end);
            }
          });
    }
    new TaskExecutor(executor).invokeAll(shares);
  }
}
