package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.quantize.Floats;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.RowWeights;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.SignKernels;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Goal;
import org.freshet.stage.Ordinals;
import org.freshet.stage.Threshold;

/**
 * Scans subsets by their sign codes, which lie in the order of the ordinals as the codes of
 * "Reconfigurable Inverted Index" do. It leaves none out, so it needs no rule for stopping, and its
 * cost goes by the subsets alone.
 */
final class RowScan {
  private static final SignKernels KERNELS = SignKernels.best();

  /** It takes a first threshold from so many codes. Most later ones are then never opened. */
  private static final int FIRST_SAMPLE = 1024;

  /** A stage, and those of its ordinals that are scanned. */
  record Part(StoredLists lists, Candidates candidates, Ordinals subset) {}

  private final List<Part> parts;
  private final SweepBuffers buffers;
  private final Refiner refiner;
  private final float[] query;
  private final Threshold threshold;
  private final Goal goal;

  // Those of the codebook that was last ranked.
  private RowWeights weights;
  private SignErrors errors;

  /** The cost of the sign codes so far. */
  private double cost;

  /**
   * A scan of stages that the refiner has in the same order, once the buffers have been started.
   */
  RowScan(
      List<Part> parts,
      SweepBuffers buffers,
      Refiner refiner,
      PreparedQuery query,
      Threshold threshold,
      Goal goal) {
    this.parts = parts;
    this.buffers = buffers;
    this.refiner = refiner;
    this.query = query.point();
    this.threshold = threshold;
    this.goal = goal;
  }

  /** Says whether it got to the end within a budget, or was stopped. */
  boolean run(double budget) throws IOException {
    Map<Codebook.Id, List<Integer>> byCodebook = new LinkedHashMap<>();
    for (int number = 0; number < parts.size(); number++) {
      Codebook.Id id = parts.get(number).lists.codebook().id();
      byCodebook.computeIfAbsent(id, _ -> new ArrayList<>()).add(number);
    }
    for (List<Integer> sharers : byCodebook.values()) {
      rankAll(parts.get(sharers.getFirst()));
      for (int number : sharers) {
        Rows rows = parts.get(number).lists.rows().rows();
        while (scanBatch(number, rows)) {
          if (threshold.isStopped()) {
            refiner.refineLikely();
            return true;
          } else if (cost + refiner.cost() > budget) {
            return false;
          }
        }
      }
    }
    refiner.refineLikely();
    refiner.refineAll();
    return true;
  }

  /** Sets the least distance that each centroid may have, and the error of its codes. */
  private void rankAll(Part part) throws IOException {
    Codebook codebook = part.lists.codebook();
    Codebook.Header header = codebook.header();

    SignTable table = buffers.tableFor(query, header.originIsMean() ? header.mean() : null);
    weights = table.forRows();
    errors = SignErrors.of(header, table);
    int blocks = SignBlock.blocksFor(codebook.lists());
    buffers.distances = ArrayUtil.grow(buffers.distances, blocks * SignBlock.CODES);
    buffers.marginsByFactor = ArrayUtil.grow(buffers.marginsByFactor, buffers.distances.length);
    float[] least = buffers.distances;
    float[] margins = buffers.marginsByFactor;
    Rows centroids = codebook.blocks().rowsInMemory();
    centroids.request(0, blocks);
    float base = header.innerProduct() ? 0 : Floats.squareDistance(query, header.mean());
    for (int first = 0; first < blocks; first += Rows.MAX_BATCH) {
      int count = Math.min(blocks - first, Rows.MAX_BATCH);
      MemorySegment memory = centroids.fetchRun(first, count, buffers.offset);
      table.estimate(
          header.centroids().layout(),
          memory,
          buffers.offset[0],
          count,
          base,
          0,
          least,
          first * SignBlock.CODES);
    }
    // A centroid's factor is that of a squared distance. By inner product, even the code of a copy
    // of the query has an error.
    float scale = header.innerProduct() ? 0.5f : 1;
    float z = header.innerProduct() ? Confidence.SCORES : Confidence.rough(goal);
    float[] lengths = part.lists.centroidLengths();
    for (int list = 0; list < lengths.length; list++) {
      float margin = errors.margin(lengths[list]);
      margins[list] = errors.marginByFactor(scale * least[list], margin, z);
      least[list] = scale * least[list] - margin;
    }
    part.candidates.skimmed(lengths.length);
  }

  /** Opens those of a stage's next codes that may be results, and says whether it has more. */
  private boolean scanBatch(int number, Rows rows) throws IOException {
    Part part = parts.get(number);
    int[] ords = buffers.ords;
    int count = part.subset.next(ords);
    long[] offsets = buffers.offsets;
    MemorySegment memory = rows.fetch(ords, count, offsets);
    int[] places = buffers.places;
    weights.weigh(memory, offsets, count, places);
    SignRow layout = part.lists.rowLayout();
    float[] least = buffers.distances;
    float[] margins = buffers.marginsByFactor;
    float[] bounds = buffers.bounds;
    for (int i = 0; i < count; i++) {
      long row = offsets[i];
      int list = layout.list(memory, row);
      float factor = memory.get(Rows.FLOAT, row + layout.factorAt());
      bounds[i] =
          least[list]
              + memory.get(Rows.FLOAT, row + layout.termAt())
              - factor * (weights.product(places[i]) + margins[list]);
    }
    float limit = threshold.get();
    int near = KERNELS.notAbove(bounds, count, limit, places);
    buffers.open.reserve(near);
    for (int i = 0; i < near; i++) {
      long row = offsets[places[i]];
      int list = layout.list(memory, row);
      float margin =
          errors.margin(part.lists.centroidLengths()[list])
              + margins[list] * memory.get(Rows.FLOAT, row + layout.factorAt());
      int ord = ords[places[i]];
      float bound = part.candidates.weigh(ord, OpenCodes.least(bounds[places[i]], margin));
      if (bound <= limit) {
        float estimate = OpenCodes.estimate(bounds[places[i]], margin);
        buffers.open.add(number, ord, bound, part.candidates.weigh(ord, estimate));
      }
    }
    part.candidates.skimmed(count);
    cost += count * part.lists.rowCost();
    if (limit == Float.POSITIVE_INFINITY && buffers.open.size >= FIRST_SAMPLE) {
      refiner.refineLikely();
    }
    refiner.makeRoom();
    return count == ords.length;
  }
}
