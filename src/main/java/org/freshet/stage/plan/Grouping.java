package org.freshet.stage.plan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.ToIntFunction;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.IOFunction;
import org.freshet.Internal;

/**
 * Divides the segments of a search among threads. It goes by their sizes alone, so the hits do not
 * depend on how many threads there are.
 */
@Internal
public final class Grouping {
  /** Filtering or scanning fewer vectors gains too little for waking a thread. */
  static final int MIN_VECTORS = 100_000;

  private static final int MAX_GROUPS = 16;

  private Grouping() {}

  /** Runs a task for each group of some segments, on the executor if there are several. */
  public static <S, R> List<R> run(
      TaskExecutor executor, List<S> segments, ToIntFunction<S> size, IOFunction<List<S>, R> task)
      throws IOException {
    int[] sizes = new int[segments.size()];
    long all = 0;
    for (int i = 0; i < sizes.length; i++) {
      sizes[i] = size.applyAsInt(segments.get(i));
      all += sizes[i];
    }
    if (all < 2L * MIN_VECTORS) {
      return List.of(task.apply(segments));
    }
    List<Callable<R>> tasks = new ArrayList<>();
    for (int[] group : of(sizes)) {
      tasks.add(() -> task.apply(Arrays.stream(group).mapToObj(segments::get).toList()));
    }
    return executor.invokeAll(tasks);
  }

  /** The places of the segments, largest first, in groups that are all large enough. */
  static List<int[]> of(int[] sizes) {
    long[] largestFirst = new long[sizes.length];
    long left = 0;
    for (int i = 0; i < sizes.length; i++) {
      largestFirst[i] = ((long) -sizes[i] << 32) | i;
      left += sizes[i];
    }
    Arrays.sort(largestFirst);
    long enough = Math.max(MIN_VECTORS, left / MAX_GROUPS);
    List<int[]> groups = new ArrayList<>();
    long filled = 0;
    for (int start = 0, end = 1; end <= sizes.length; end++) {
      filled += sizes[(int) largestFirst[end - 1]];
      if (end == sizes.length || (filled >= enough && left - filled >= enough)) {
        int[] group = new int[end - start];
        for (int i = 0; i < group.length; i++) {
          group[i] = (int) largestFirst[start + i];
        }
        groups.add(group);
        left -= filled;
        filled = 0;
        start = end;
      }
    }
    return groups;
  }
}
