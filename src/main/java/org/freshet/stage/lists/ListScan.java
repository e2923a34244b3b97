package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.Bits;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.simd.SignKernels;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Costs;
import org.freshet.stage.StageIndex;
import org.freshet.stage.Watchlist;
import org.freshet.stage.lvq.LvqSearcher;

/**
 * One query's scans of the lists of one stage.
 *
 * <p>The kernel looks up four signs of 16 codes in one instruction, as in "Cache locality is not
 * enough". Fetching lists ahead saves a quarter of a search whose lists are in memory, and costs a
 * tenth if they are all in the processor's cache.
 */
final class ListScan {
  /** Codes that are scanned at a time. */
  static final int RUN = Rows.MAX_BATCH;

  /**
   * The variance of a product with signs, over the squares of the factor and of the query's
   * distance from the centroid. This is that of normal residuals.
   */
  private static final float SIGN_VARIANCE = (float) (1 - 2 / Math.PI);

  private static final SignKernels KERNELS = SignKernels.best();

  final StoredLists lists;
  private final Candidates candidates;
  private final LvqSearcher codes;
  private final Rows blocks;
  private final SweepBuffers buffers;
  private final boolean innerProduct;
  private final float confidence;
  private final int number;
  private SignTable table;

  /** The place of the first list among those of all stages. */
  private int firstPlace;

  /** The standard deviation of the table's error in the distance of a centroid of length 1. */
  private float tableDeviation;

  /** Lists that a writer may have taken for the nearest, each with the least that it could be. */
  private long[] homes = new long[8];

  private int homeCount;

  /** The most that the nearest centroid can have seemed to a writer. */
  private float homeLimit = Float.POSITIVE_INFINITY;

  /**
   * Whether the filter is asked before a list is scanned. That takes about half as long as the
   * scan, so it lasts only while it saves half, and starts again when the filter rejects a whole
   * list of near codes.
   */
  private boolean testsFirst = true;

  private int[] enlisted = new int[16];
  private int enlistedCount;
  private double cost;

  /** A scan for the stage that has this number in its sweep. */
  ListScan(
      StoredLists lists,
      LvqSearcher codes,
      StageIndex.Member member,
      SweepBuffers buffers,
      int number) {
    this.lists = lists;
    this.codes = codes;
    this.blocks = lists.codes.rows();
    this.candidates = member.candidates();
    this.buffers = buffers;
    this.innerProduct = codes.query().geometry() == Geometry.INNER_PRODUCT;
    this.confidence = Confidence.rough(member.demand().goal());
    this.number = number;
  }

  /** Sets the key of each list, from {@code at} on, and of the padding after the last. */
  void rank(float[] keys, int at) throws IOException {
    float[] query = codes.query().point();
    table = buffers.tableFor(query, lists.header().originIsMean() ? lists.mean() : null);
    firstPlace = at;
    tableDeviation = (innerProduct ? 1 : 2) * (float) Math.sqrt(table.variance());
    int count = SignBlock.blocksFor(lists.lists());
    MemorySegment memory = lists.centroids.rows().fetchRun(0, count, buffers.offset);
    float base = innerProduct ? 0 : Floats.squareDistance(query, lists.mean());
    table.estimate(lists.centroidLayout, memory, buffers.offset[0], count, base, 0, keys, at);
    // A centroid's factor is that of a squared distance, and vectors are assigned by that.
    float scale = innerProduct ? 0.5f : 1;
    float toSquared = innerProduct ? 2 * codes.query().scale() : 1;
    float tolerance = toSquared * Confidence.PRECISE * tableDeviation;
    for (int list = 0; list < lists.lists(); list++) {
      float distance = scale * keys[at + list];
      float length = lists.length(list);
      float squared = innerProduct ? toSquared * distance + length * length : distance;
      if (!(squared - tolerance * length > homeLimit)) {
        noteHome(list, squared, tolerance * length);
      }
      keys[at + list] = distance + lists.offset(list);
    }
    Arrays.fill(keys, at + lists.lists(), at + count * SignBlock.CODES, Float.POSITIVE_INFINITY);
    candidates.skimmed(lists.lists());
  }

  private void noteHome(int list, float distance, float tolerance) {
    homeLimit = distance + tolerance < homeLimit ? distance + tolerance : homeLimit;
    homes = ArrayUtil.grow(homes, homeCount + 1);
    homes[homeCount++] = ((long) Float.floatToRawIntBits(distance - tolerance) << 32) | list;
  }

  /**
   * The places of the lists that the query itself could have been put in: that of the nearest
   * centroid, and those that the tables' errors cannot tell from it. Where the vectors stretch
   * along one long axis these are many, and the search pays for that in time.
   */
  int[] homePlaces() {
    int[] places = new int[homeCount];
    int count = 0;
    for (int i = 0; i < homeCount; i++) {
      places[count] = firstPlace + (int) homes[i];
      count += Float.intBitsToFloat((int) (homes[i] >> 32)) > homeLimit ? 0 : 1;
    }
    return Arrays.copyOf(places, count);
  }

  /** The list at a place among those of all stages. */
  int listAt(int place) {
    return place - firstPlace;
  }

  /** Starts to fetch a list, unless the filter may well reject it, and returns its bytes. */
  long prefetch(int list) {
    int count = SignBlock.blocksFor(lists.sizeOf(list));
    if (candidates.accepted() == null || !testsFirst) {
      blocks.prefetchRun(lists.firstBlock(list), count);
    }
    return (long) count * lists.codeLayout.bytes();
  }

  /**
   * Scans a {@link #RUN} of a list. Accepted codes that may lie within the threshold become open,
   * and the watchlist is shown the least distance that each may have.
   */
  void scan(int list, int first, float key, float threshold, Watchlist watchlist)
      throws IOException {
    SignBlock layout = lists.codeLayout;
    int stride = layout.bytes();
    int count = Math.min(lists.sizeOf(list) - first, RUN);
    int firstBlock = lists.firstBlock(list) + first / SignBlock.CODES;
    MemorySegment memory = blocks.fetchRun(firstBlock, SignBlock.blocksFor(count), buffers.offset);
    long start = buffers.offset[0];
    Bits accepted = candidates.accepted();
    cost += Costs.READ + lists.codeCost() * count;
    if (accepted != null && testsFirst) {
      // A list is in the order of its ordinals, so a window of time lies in one stretch of it.
      long ords = start + layout.ordsAt();
      int from = 0;
      while (from < count && !accepted.get(memory.get(Rows.INT, at(ords, stride, from)))) {
        from++;
      }
      if (from == count) {
        return;
      }
      int last = count - 1;
      while (last > (from | (SignBlock.CODES - 1))
          && !accepted.get(memory.get(Rows.INT, at(ords, stride, last)))) {
        last--;
      }
      int left = last + 1 - (from & -SignBlock.CODES);
      testsFirst = 2 * left <= count;
      start += (long) (from / SignBlock.CODES) * stride;
      count = left;
    }
    candidates.skimmed(count);

    // The table's error in the centroid's distance is the same for all codes of the list.
    float distance = key - lists.offset(list);
    float margin = Confidence.PRECISE * tableDeviation * lists.length(list);
    float ofSigns = SIGN_VARIANCE * (innerProduct ? 1 : Math.abs(distance) + margin);
    float ofTable = table.variance() * layout.padded();
    float marginByFactor =
        (float)
            Math.sqrt(
                (double) confidence * confidence * ofSigns
                    + (double) Confidence.PRECISE * Confidence.PRECISE * ofTable);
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

    int[] places = buffers.places;
    int found = KERNELS.notAbove(bounds, count, Math.max(threshold, watchlist.limit()), places);
    OpenCodes open = buffers.open;
    open.reserve(found);
    int passed = 0;
    for (int i = 0; i < found; i++) {
      long at = at(start, stride, places[i]);
      int ord = memory.get(Rows.INT, at + layout.ordsAt());
      if (accepted == null || accepted.get(ord)) {
        passed++;
        float bound = bounds[places[i]];
        float factor = memory.get(Rows.FLOAT, at + layout.factorsAt());
        float estimate = bound + margin + marginByFactor * factor;
        if (!(Math.abs(estimate) < Float.MAX_VALUE)) {
          // Sums that overflowed say nothing.
          bound = -Float.MAX_VALUE;
          estimate = -Float.MAX_VALUE;
        }
        watchlist.add(bound);
        if (bound <= threshold) {
          open.add(number, ord, bound, estimate);
        }
      }
    }
    testsFirst |= passed == 0 && 2 * found > count;
  }

  /** Where a code's first number would be, if its block began with those. */
  private static long at(long start, int stride, int code) {
    return start + (long) (code >>> 4) * stride + (long) (code & 15) * Integer.BYTES;
  }

  /** Has a code wait for {@link #refine}, and starts to fetch it. */
  void enlist(int ord) {
    enlisted = ArrayUtil.grow(enlisted, enlistedCount + 1);
    enlisted[enlistedCount++] = ord;
    codes.prefetch(ord);
  }

  /** Measures the LVQ codes of those that wait, and offers them. */
  void refine() throws IOException {
    for (int start = 0; start < enlistedCount; start += RUN) {
      int count = Math.min(enlistedCount - start, RUN);
      System.arraycopy(enlisted, start, buffers.places, 0, count);
      codes.measure(buffers.places, count, buffers.bounds);
      candidates.offer(buffers.places, buffers.bounds, count);
    }
    cost += enlistedCount * (Costs.READ + codes.scanCost());
    enlistedCount = 0;
  }

  /** What it has cost since the centroids were ranked. */
  double cost() {
    return cost;
  }
}
