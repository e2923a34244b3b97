package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.SparseFixedBitSet;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.SignKernels;
import org.freshet.stage.Nominees;
import org.freshet.stage.lvq.LvqSearcher;

/** One query's scans of the lists of one stage. */
final class ListScan {
  /**
   * The variance of a product with signs, over the squares of the factor and of the query's
   * distance from the centre. For normal residuals it is 1 - 2 / pi.
   */
  private static final float SIGN_VARIANCE = 0.3634f;

  private static final SignKernels KERNELS = SignKernels.best();

  /** Blocks that are scanned at a time. */
  private static final int RUN = Rows.MAX_BATCH / SignBlock.CODES;

  final StoredLists lists;
  final Nominees nominees;
  private final LvqSearcher codes;
  private final Rows blocks;
  private final SweepBuffers buffers;
  private final boolean innerProduct;
  private final int number;
  private SignTable table;

  /** The place of the first list among those of all stages. */
  private int firstPlace;

  /** The standard deviation of the table's error in the distance of a centre of length 1. */
  private float tableDeviation;

  /** The list with the nearest centre, in which a copy of the query would be. */
  private int nearest;

  private float nearestDistance = Float.POSITIVE_INFINITY;
  private boolean nearestIsScanned;

  /**
   * Whether the filter is asked before a list is scanned. That takes about half as long as the
   * scan, so it lasts only while it saves half, and starts again when the filter rejects a whole
   * list of near codes.
   */
  private boolean testsFirst = true;

  /** The usual difference between an estimate and its bound, in the last list. */
  float margin;

  /** The ordinals that were refined before the sweep started again, or null. */
  private BitSet refined;

  /** All that were enlisted; those from {@link #offered} on wait to be refined. */
  private int[] enlisted = new int[16];

  private float[] enlistedBounds = new float[16];

  private int enlistedCount;
  private int offered;

  /** A scan for the stage that has this number in its sweep. */
  ListScan(
      StoredLists lists, LvqSearcher codes, Nominees nominees, SweepBuffers buffers, int number) {
    this.lists = lists;
    this.codes = codes;
    this.blocks = lists.codes.rows();
    this.nominees = nominees;
    this.buffers = buffers;
    this.innerProduct = codes.query().geometry() == Geometry.INNER_PRODUCT;
    this.number = number;
  }

  /** Sets the promise of each list, from {@code at} on, and of the padding after the last. */
  void rank(float[] promises, int at) throws IOException {
    float[] query = codes.query().point();
    table = buffers.tableFor(query, lists.header().originIsMean() ? lists.mean() : null);
    firstPlace = at;
    tableDeviation = (innerProduct ? 1 : 2) * (float) Math.sqrt(table.variance());
    int count = SignBlock.blocksFor(lists.lists());
    MemorySegment memory = lists.centres.rows().fetchRun(0, count, buffers.offset);
    float base = innerProduct ? 0 : Floats.squareDistance(query, lists.mean());
    table.estimate(lists.centreLayout, memory, buffers.offset[0], count, base, 0, promises, at);
    // A centre's factor is that of a squared distance.
    float scale = innerProduct ? 0.5f : 1;
    for (int list = 0; list < lists.lists(); list++) {
      float distance = scale * promises[at + list];
      if (distance < nearestDistance) {
        nearestDistance = distance;
        nearest = list;
      }
      promises[at + list] = distance + lists.handicap(list);
    }
    Arrays.fill(
        promises, at + lists.lists(), at + count * SignBlock.CODES, Float.POSITIVE_INFINITY);
    nominees.skimmed(lists.lists());
  }

  /** The query's distance from a list's centre. */
  float distance(int list, float promise) {
    return promise - lists.handicap(list);
  }

  /** More than the tables of a query and of a vector together get a centre's distance wrong by. */
  float tolerance(int list) {
    return 6 * sharedDeviation(list);
  }

  /**
   * That of the table's error in a centre's distance, which is the same for all codes of its list.
   */
  private float sharedDeviation(int list) {
    return tableDeviation * lists.length(list);
  }

  /** The list at a place among those of all stages. */
  int listAt(int place) {
    return place - firstPlace;
  }

  /** Starts to fetch a list, unless the filter may well reject it. */
  void prefetch(int list) {
    if (nominees.accepted() == null || !testsFirst) {
      blocks.prefetchRun(lists.firstBlock(list), SignBlock.blocksFor(lists.sizeOf(list)));
    }
  }

  /**
   * Scans a list, and notes the accepted codes whose bounds are {@code open}, or whose estimates
   * are within a {@code bar}.
   *
   * @param z how many standard deviations an estimate may be off
   * @param time how many codes the sweep has scanned
   * @return how many it scanned
   */
  int scan(int list, float promise, float z, float open, float bar, int time) throws IOException {
    int size = lists.sizeOf(list);
    nearestIsScanned |= list == nearest;
    float distance = distance(list, promise);
    float deviation =
        (float)
            Math.sqrt(
                SIGN_VARIANCE * (innerProduct ? 1 : Math.abs(distance))
                    + table.variance() * lists.codeLayout.padded());
    float usual = deviation * lists.usualFactor(list);
    // About what the shared error adds to the deviation of a code with the list's usual factor.
    float shared = sharedDeviation(list);
    float added = shared == 0 ? 0 : shared * (shared / (shared + 2 * usual));
    // Few codes have a margin under two thirds of the usual one.
    margin = z * (usual + added);
    float limit = Math.max(open, bar - margin * 2 / 3);
    int worth = lists.worthOf(list);
    int scanned = 0;
    for (int first = 0; first < size; first += RUN * SignBlock.CODES) {
      int count = Math.min(size - first, RUN * SignBlock.CODES);
      scanned +=
          scanRun(
              lists.firstBlock(list) + first / SignBlock.CODES,
              count,
              distance,
              z * deviation,
              z * added,
              limit,
              time + worth - Math.min(worth / 2, 2 * SignBlock.CODES));
    }
    nominees.skimmed(scanned);
    return scanned;
  }

  /** Scans the list of the nearest centre, if only its handicap has kept it behind a promise. */
  void scanNearest(float promise, float z, float open) throws IOException {
    if (!nearestIsScanned && nearestDistance <= promise) {
      scan(nearest, nearestDistance + lists.handicap(nearest), z, open, Float.NEGATIVE_INFINITY, 0);
    }
  }

  private int scanRun(
      int firstBlock,
      int count,
      float distance,
      float marginByFactor,
      float margin,
      float limit,
      int time)
      throws IOException {
    SignBlock layout = lists.codeLayout;
    int stride = layout.bytes();
    MemorySegment memory = blocks.fetchRun(firstBlock, SignBlock.blocksFor(count), buffers.offset);
    long start = buffers.offset[0];
    Bits accepted = nominees.accepted();
    if (accepted != null && testsFirst) {
      // A list is in the order of its ordinals, so a window of time lies in one stretch of it.
      long ords = start + layout.ordsAt();
      int first = 0;
      while (first < count && !accepted.get(memory.get(Rows.INT, at(ords, stride, first)))) {
        first++;
      }
      if (first == count) {
        return 0;
      }
      int last = count - 1;
      while (last > (first | (SignBlock.CODES - 1))
          && !accepted.get(memory.get(Rows.INT, at(ords, stride, last)))) {
        last--;
      }
      int left = last + 1 - (first & -SignBlock.CODES);
      testsFirst = 2 * left <= count;
      start += (long) (first / SignBlock.CODES) * stride;
      count = left;
    }
    float[] bounds = buffers.bounds;
    table.estimate(
        layout,
        memory,
        start,
        SignBlock.blocksFor(count),
        distance - margin,
        marginByFactor,
        bounds,
        0);
    int found = KERNELS.notAbove(bounds, count, limit, buffers.places);
    Sightings sightings = buffers.sightings;
    sightings.reserve(found);
    int before = sightings.size;
    int[] places = buffers.places;
    int ordsAt = layout.ordsAt();
    int factorsAt = layout.factorsAt();
    for (int i = 0; i < found; i++) {
      int code = places[i];
      long at = at(start, stride, code);
      int ord = memory.get(Rows.INT, at + ordsAt);
      if (accepted == null || accepted.get(ord)) {
        float estimate =
            bounds[code] + margin + marginByFactor * memory.get(Rows.FLOAT, at + factorsAt);
        // Sums that overflowed say nothing.
        boolean sane = Math.abs(estimate) < Float.MAX_VALUE;
        sightings.add(
            number,
            ord,
            sane ? bounds[code] : -Float.MAX_VALUE,
            sane ? estimate : -Float.MAX_VALUE,
            time);
        if (refined != null && refined.get(ord)) {
          sightings.markRefined(sightings.size - 1);
        }
      }
    }
    testsFirst |= sightings.size == before && 2 * found > count;
    return count;
  }

  /** Where a code's first number would be, if its block began with those. */
  private static long at(long start, int stride, int code) {
    return start + (long) (code >>> 4) * stride + (long) (code & 15) * Integer.BYTES;
  }

  /** Has a code wait for {@link #refine}, and starts to fetch it. */
  void enlist(int ord, float bound) {
    if (enlistedCount == enlisted.length) {
      enlisted = ArrayUtil.growExact(enlisted, 4 * enlistedCount);
      enlistedBounds = ArrayUtil.growExact(enlistedBounds, enlisted.length);
    }
    enlistedBounds[enlistedCount] = bound;
    enlisted[enlistedCount++] = ord;
    codes.prefetch(ord);
  }

  /**
   * Measures the LVQ codes of those that wait, and offers them.
   *
   * @return the most by which one lay nearer than its bound, or 0
   */
  float refine() throws IOException {
    float slip = 0;
    for (int start = offered; start < enlistedCount; start += buffers.places.length) {
      int count = Math.min(enlistedCount - start, buffers.places.length);
      System.arraycopy(enlisted, start, buffers.places, 0, count);
      codes.measure(buffers.places, count, buffers.bounds);
      for (int i = 0; i < count; i++) {
        float nearer = enlistedBounds[start + i] - buffers.bounds[i];
        slip = nearer > slip ? nearer : slip;
      }
      nominees.offer(buffers.places, buffers.bounds, count);
    }
    offered = enlistedCount;
    return slip;
  }

  /** Makes sure that no later scan has a code refined for a second time. */
  void startAgain() {
    nearestIsScanned = false;
    refined = new SparseFixedBitSet(lists.vectors());
    for (int i = 0; i < enlistedCount; i++) {
      refined.set(enlisted[i]);
    }
  }
}
