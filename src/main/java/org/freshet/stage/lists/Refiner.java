package org.freshet.stage.lists;

import java.io.IOException;
import java.util.List;
import org.freshet.quantize.Quantiles;
import org.freshet.stage.Threshold;

/** Has finer codes measure the vectors that the error of their sign codes leaves open. */
final class Refiner {
  /** Once more codes than this are open, all are refined. That bounds the heap. */
  private static final int MAX_OPEN = 1 << 13;

  private final List<StageCodes> stages;
  private final SweepBuffers buffers;
  private final OpenCodes open;
  private final Threshold threshold;

  /** How many codes to refine for a first threshold. */
  private final int results;

  private double cost;

  /** For the buffers' open codes, whose stages go by their places among these. */
  Refiner(List<StageCodes> stages, SweepBuffers buffers, int results, Threshold threshold) {
    this.stages = stages;
    this.buffers = buffers;
    this.open = buffers.open;
    this.results = results;
    this.threshold = threshold;
  }

  /** Refines if too many are open, and says whether it did. */
  boolean makeRoom() throws IOException {
    if (open.size <= MAX_OPEN + 2L * results) {
      return false;
    }
    refineLikely();
    if (open.size > MAX_OPEN / 2) {
      refineAll();
    }
    return true;
  }

  /**
   * Refines the codes that will probably lower the threshold, the best first, since those rule out
   * many of the rest. The others can wait until the threshold is final.
   */
  void refineLikely() throws IOException {
    boolean more = true;
    for (long count = results; more; count *= 2) {
      float before = threshold.get();
      int rank = (int) Math.min(count, open.size + 1L);
      float limit = Quantiles.atRank(open.estimates, open.size, rank, before);
      more = refine(open.estimates, limit) && limit < before;
      threshold.tighten();
      open.retain(threshold.get());
    }
  }

  /** Refines all that may be results, and says whether there were any. */
  boolean refineAll() throws IOException {
    return refine(open.bounds, threshold.get());
  }

  private boolean refine(float[] values, float limit) throws IOException {
    int count = open.select(values, limit);
    if (count == 0) {
      return false;
    }
    for (int i = 0; i < count; i++) {
      stages.get(open.stages[open.places[i]]).enlist(open.ords[open.places[i]]);
    }
    open.removeSelected(count);
    stages.forEach(StageCodes::prefetch);
    for (StageCodes stage : stages) {
      cost += stage.refine(buffers);
    }
    return true;
  }

  /** What it has cost so far. */
  double cost() {
    return cost;
  }
}
