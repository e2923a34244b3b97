package org.freshet.stage.lists;

import static org.apache.lucene.util.NumericUtils.floatToSortableInt;
import static org.apache.lucene.util.NumericUtils.sortableIntToFloat;

import org.apache.lucene.util.ArrayUtil;
import org.freshet.simd.SignKernels;

/** The sign codes of a sweep that may lie near, in the order in which they were scanned. */
final class Sightings {
  /** How many codes are watched, how many of those came late, and how many seem to be results. */
  record Tally(int watched, int late, int results) {}

  private static final SignKernels KERNELS = SignKernels.best();

  /** After so many guesses at a quantile, outliers are assumed, and the floats are bisected. */
  private static final int GUESSES = 6;

  /** The least distance that each may have, and its estimate; infinite once it is refined. */
  float[] bounds = new float[256];

  float[] estimates = new float[256];

  /**
   * The estimate for good, but infinite for a copy of the code before it. Copies are not watched: a
   * thousand of them say no more about what is still to come than one.
   */
  float[] keys = new float[256];

  int[] stages = new int[256];
  int[] ords = new int[256];

  /** About how many codes had been scanned when it turned up. They never fall. */
  private int[] times = new int[256];

  int size;

  /** What {@link #select} has found. */
  int[] places = new int[256];

  /** No estimate lies outside these. */
  private float least;

  private float greatest;

  private float lastBound;
  private int lastTime;

  /** How many were left when they were last thinned. */
  private int kept;

  Sightings() {
    clear();
  }

  void clear() {
    size = 0;
    kept = 0;
    least = Float.MAX_VALUE;
    greatest = -Float.MAX_VALUE;
    lastBound = Float.NaN;
    lastTime = 0;
  }

  /** Makes room for so many more. */
  void reserve(int more) {
    if (size + more > ords.length) {
      ords = ArrayUtil.growExact(ords, SignKernels.room(size + Math.max(size, more)));
      places = new int[ords.length];
      bounds = ArrayUtil.growExact(bounds, ords.length);
      estimates = ArrayUtil.growExact(estimates, ords.length);
      keys = ArrayUtil.growExact(keys, ords.length);
      stages = ArrayUtil.growExact(stages, ords.length);
      times = ArrayUtil.growExact(times, ords.length);
    }
  }

  /** Adds a code with a finite bound and estimate. */
  void add(int stage, int ord, float bound, float estimate, int time) {
    keys[size] = bound == lastBound ? Float.POSITIVE_INFINITY : estimate;
    bounds[size] = bound;
    estimates[size] = estimate;
    stages[size] = stage;
    ords[size] = ord;
    lastTime = Math.max(lastTime, time);
    times[size++] = lastTime;
    lastBound = bound;
    if (estimate < least) {
      least = estimate;
    }
    if (estimate > greatest) {
      greatest = estimate;
    }
  }

  /** Leaves only the key of a code, so that it is watched but not refined again. */
  void markRefined(int place) {
    bounds[place] = Float.POSITIVE_INFINITY;
    estimates[place] = Float.POSITIVE_INFINITY;
  }

  /** How many of the finite {@code values} are within a limit. */
  int count(float[] values, float limit) {
    return KERNELS.countNotAbove(values, size, Math.min(limit, Float.MAX_VALUE));
  }

  /** The same, and sets {@link #places} to theirs. */
  int select(float[] values, float limit) {
    return KERNELS.notAbove(values, size, Math.min(limit, Float.MAX_VALUE), places);
  }

  /**
   * Counts the watched codes. Those include all that seem to be results, of which nested vectors or
   * a wide radius can make more.
   *
   * @param bar the greatest key of a watched code
   * @param wanted the distance of the last result
   * @param half the time after which a code is late
   */
  Tally tally(float bar, float wanted, int half) {
    float last = Math.min(Math.max(bar, wanted), Float.MAX_VALUE);
    int watched = count(keys, last);
    return new Tally(
        watched, watched - KERNELS.countNotAbove(keys, seenBy(half), last), count(keys, wanted));
  }

  private int seenBy(int time) {
    int first = 0;
    for (int left = size; left > 0; left >>>= 1) {
      int middle = first + (left >>> 1);
      first += ((times[middle] - time - 1) >> 31) & ((left + 1) >>> 1);
    }
    return first;
  }

  /**
   * Drops the codes that are neither watched nor open, once they are most.
   *
   * @param open the greatest bound of a code that may be a result
   * @param last the greatest key of a watched code
   * @param watched how many are
   */
  void thin(float open, float last, int watched) {
    if (size <= 4 * Math.max(watched, kept)) {
      return;
    }
    float greatestKey = Math.min(last, Float.MAX_VALUE);
    float greatestBound = Math.min(open, Float.MAX_VALUE);
    int count = 0;
    for (int i = 0; i < size; i++) {
      places[count] = i;
      count += (keys[i] <= greatestKey ? 1 : 0) | (bounds[i] <= greatestBound ? 1 : 0);
    }
    for (int i = 0; i < count; i++) {
      int from = places[i];
      bounds[i] = bounds[from];
      estimates[i] = estimates[from];
      keys[i] = keys[from];
      stages[i] = stages[from];
      ords[i] = ords[from];
      times[i] = times[from];
    }
    size = count;
    kept = count;
  }

  /**
   * A value that {@code count} of the keys or the estimates, or a few more, do not exceed; or
   * {@code ceiling}, if that is less.
   */
  float quantile(float[] values, int count, float ceiling) {
    int most = count + count / 8 + 1;
    int atHigh = count(values, ceiling);
    if (atHigh < count) {
      return ceiling;
    }
    float high = Math.min(ceiling, greatest);
    float low = Math.nextDown(least);
    int atLow = 0;
    for (int guess = 0;
        atHigh > most && floatToSortableInt(low) + 1 < floatToSortableInt(high);
        guess++) {
      // In the lower tail, counts grow about exponentially.
      float share =
          (log2((count + most) / 2f) - log2(atLow + 0.5f)) / (log2(atHigh) - log2(atLow + 0.5f));
      float middle = low * (1 - share) + high * share;
      if (guess >= GUESSES || !(middle > low && middle < high)) {
        long sum = (long) floatToSortableInt(low) + floatToSortableInt(high);
        middle = sortableIntToFloat((int) (sum >> 1));
      }
      int atMiddle = count(values, middle);
      if (atMiddle < count) {
        low = middle;
        atLow = atMiddle;
      } else {
        high = middle;
        atHigh = atMiddle;
      }
    }
    return high;
  }

  /** Roughly, and up to a constant factor and term. */
  private static float log2(float value) {
    return Float.floatToRawIntBits(value);
  }
}
