package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.apache.lucene.search.TaskExecutor;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.simd.SignKernels;
import org.freshet.stage.Candidates;

/**
 * Runs of sign codes, from any lists and stages, that are scanned together. Each step takes all of
 * them before the next begins, so that their waits for memory overlap: they are fetched, the kernel
 * bounds their distances, and the codes that may be near are picked out. The first two steps can be
 * divided among threads, with the same result.
 *
 * <p>The kernel looks up four signs of 16 codes in one instruction, as in "Cache locality is not
 * enough".
 */
final class RunBatch {
  /** Runs are fetched until they take this much, which any second-level cache holds. */
  static final int FETCH_BYTES = 1 << 16;

  /** Fewer bytes of codes gain too little for waking a thread. */
  static final int BYTES_PER_THREAD = 1 << 20;

  private static final SignKernels KERNELS = SignKernels.best();

  /**
   * A stage's blocks of codes.
   *
   * @param number its place in the sweep
   * @param rows the view of the sweep's own thread
   * @param isNarrow whether the candidates lie in a short stretch of the ordinals, as those of a
   *     time window or of a tenant do
   */
  record Blocks(
      int number, StoredLists lists, Rows rows, Candidates candidates, boolean isNarrow) {}

  /**
   * Consecutive codes of one list in one stage.
   *
   * @param from where they start, counted from the start of their first block
   * @param to where they end; at most {@link Rows#MAX_BATCH}
   * @param at where that block's bounds are in the batch
   * @param examined the progress of the search once their list is scanned
   */
  record Run(Blocks stage, Probe probe, int firstBlock, int from, int to, int at, long examined) {
    int blocks() {
      return SignBlock.blocksFor(to);
    }
  }

  private final List<Run> runs = new ArrayList<>();
  private final long[] offset = new long[1];

  /** The least distance that each code of the runs' blocks may have. */
  private float[] bounds = new float[0];

  private int[] places = new int[0];
  private int size;
  private int blockBytes;

  /** Takes a run. */
  void add(Blocks stage, Probe probe, int firstBlock, int from, int to, long examined) {
    Run run = new Run(stage, probe, firstBlock, from, to, size, examined);
    runs.add(run);
    size += run.blocks() * SignBlock.CODES;
    blockBytes = stage.lists.layout().bytes();
  }

  /** Of the blocks so far. */
  long bytes() {
    return (long) size / SignBlock.CODES * blockBytes;
  }

  /** How many codes it has room for. */
  int capacity() {
    return bounds.length;
  }

  /** Bounds the distances of all codes. */
  void estimate(TaskExecutor executor) throws IOException {
    if (bounds.length < SignKernels.room(size)) {
      bounds = new float[SignKernels.room(ArrayUtil.oversize(size, Float.BYTES))];
      places = new int[bounds.length];
    }
    int threads = (int) (bytes() / BYTES_PER_THREAD);
    if (threads < 2) {
      estimate(0, runs.size(), Blocks::rows, offset);
      return;
    }
    List<Callable<Void>> tasks = new ArrayList<>();
    for (int thread = 0; thread < threads; thread++) {
      int first = thread * runs.size() / threads;
      int end = (thread + 1) * runs.size() / threads;
      tasks.add(
          () -> {
            Map<Blocks, Rows> own = new HashMap<>();
            estimate(
                first,
                end,
                stage -> own.computeIfAbsent(stage, _ -> stage.lists.codes().rows()),
                new long[1]);
            return null;
          });
    }
    executor.invokeAll(tasks);
  }

  private void estimate(int first, int end, Function<Blocks, Rows> rows, long[] start)
      throws IOException {
    for (int next = first, fetched = first; next < end; ) {
      for (int bytes = 0; fetched < end && bytes < FETCH_BYTES; fetched++) {
        Run run = runs.get(fetched);
        rows.apply(run.stage).prefetchStart(run.firstBlock);
        bytes += run.blocks() * blockBytes;
      }
      for (int i = next; i < fetched; i++) {
        Run run = runs.get(i);
        if (run.stage.isNarrow) {
          run = narrowed(run, rows.apply(run.stage), start);
          runs.set(i, run);
        }
        rows.apply(run.stage).prefetchRun(run.firstBlock, run.blocks());
      }
      for (; next < fetched; next++) {
        Run run = runs.get(next);
        Probe probe = run.probe;
        MemorySegment memory = rows.apply(run.stage).fetchRun(run.firstBlock, run.blocks(), start);
        probe
            .table()
            .estimate(
                run.stage.lists.layout(),
                memory,
                start[0],
                run.blocks(),
                probe.distance() - probe.margin(),
                probe.marginByFactor(),
                bounds,
                run.at);
      }
    }
  }

  /** A piece is in the order of its ordinals, so the blocks at either end may have no candidate. */
  private Run narrowed(Run run, Rows rows, long[] start) throws IOException {
    MemorySegment memory = rows.fetchRun(run.firstBlock, run.blocks(), start);
    long ords = start[0] + run.stage.lists.layout().ordsAt();
    Candidates candidates = run.stage.candidates;
    int before = 0;
    int after = 0;
    for (int block = 0; block < run.blocks(); block++, ords += blockBytes) {
      int first = block == 0 ? run.from : 0;
      int last = Math.min(run.to - block * SignBlock.CODES, SignBlock.CODES) - 1;
      before +=
          memory.get(Rows.INT, ords + (long) last * Integer.BYTES) < candidates.firstOrd() ? 1 : 0;
      after +=
          memory.get(Rows.INT, ords + (long) first * Integer.BYTES) > candidates.lastOrd() ? 1 : 0;
    }
    int skipped = before * SignBlock.CODES;
    int from = before == 0 ? run.from : 0;
    int to = Math.max(Math.min(run.to, (run.blocks() - after) * SignBlock.CODES) - skipped, 0);
    return new Run(
        run.stage,
        run.probe,
        run.firstBlock + before,
        Math.min(from, to),
        to,
        run.at + skipped,
        run.examined);
  }

  /** Hands each run its codes whose bounds are within a limit, in order, and forgets the runs. */
  void pick(float limit, RunPicks picks) throws IOException {
    int found = KERNELS.notAbove(bounds, size, limit, places);
    int next = 0;
    for (Run run : runs) {
      while (next < found && places[next] < run.at + run.from) {
        next++;
      }
      run.stage.candidates.skimmed(run.to - run.from);
      int first = next;
      while (next < found && places[next] < run.at + run.to) {
        next++;
      }
      if (next > first && !picks.take(run, places, first, next, bounds)) {
        break;
      }
    }
    runs.clear();
    size = 0;
  }

  /** Takes the codes that were picked from a run. */
  interface RunPicks {
    /** They are at {@code places[first..end)} of the bounds. Returns false to get no more. */
    boolean take(Run run, int[] places, int first, int end, float[] bounds) throws IOException;
  }
}
