package org.freshet.stage.plan;

import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.search.TaskExecutor;
import org.freshet.Internal;
import org.freshet.stage.Plan;
import org.freshet.stage.SearchSpec;

/**
 * Searches any number of stages for the nearest vectors, as if they were one.
 *
 * <p>It takes the errors of codes for independent noise, and checks that on each vector that it
 * re-ranks. Where that proves wrong, as it does under one dominant dimension, it searches again,
 * and scans those stages by bounds that always hold.
 */
@Internal
public final class NearestSearch {
  /**
   * What a search found and did.
   *
   * @param hits in the order of their floats, and one for each parent: k of them if so many match,
   *     and with {@link SearchSpec#allTies} those that tie with the last, among a few others
   * @param work by the places of the sources
   */
  public record Result(List<Found> hits, List<Work> work) {}

  private final SearchSpec spec;
  private final float[] vector;
  private final List<Source> sources;
  private final BooleanSupplier stop;

  /**
   * A search.
   *
   * @param stop ends it early, with the hits so far
   */
  public NearestSearch(
      SearchSpec spec, float[] vector, List<Source> sources, BooleanSupplier stop) {
    this.spec = spec;
    this.vector = vector;
    this.sources = sources;
    this.stop = stop;
  }

  /** Searches, with the executor's threads if the stages are large. */
  public Result run(TaskExecutor executor) throws IOException {
    Work[] work = new Work[sources.size()];
    Arrays.fill(work, Work.NONE);
    BitSet certain = new BitSet();
    certain.set(0, spec.isExact() ? sources.size() : 0);
    List<Found> hits = List.of();
    while (true) {
      Attempt attempt = new Attempt(spec, vector, sources, stop);
      attempt.run(executor, certain::get);
      // One that was cut short has found less than the one before it.
      hits = hits.isEmpty() || !stop.getAsBoolean() ? attempt.hits() : hits;
      attempt.close(work);
      BitSet disproved = attempt.disproved();
      if (disproved.isEmpty() || !spec.plans().contains(Plan.SCAN) || stop.getAsBoolean()) {
        return new Result(hits, Arrays.asList(work));
      } else if (certain.isEmpty()) {
        certain.or(disproved);
      } else {
        // It is not the fault of a few stages.
        certain.set(0, sources.size());
      }
    }
  }
}
