package org.freshet.stage.lists;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.simd.SignKernels;

/** The sign codes of a sweep that may lie near, in the order in which they were scanned. */
final class Sightings {
  /** How many codes are watched, how many of those came late, and how many seem to be results. */
  record Tally(int watched, int late, int results) {}

  private static final SignKernels KERNELS = SignKernels.best();
  private static final int BINS = 64;

  /** The least distance that each may have, and its estimate. Neither is NaN. */
  float[] bounds = new float[256];

  float[] estimates = new float[256];

  /**
   * The estimate again, but infinite for a copy of the code before it. Copies are not watched: a
   * thousand of them say no more about what is still to come than one.
   */
  float[] keys = new float[256];

  int[] stages = new int[256];

  /** Complemented once the code has been refined. */
  int[] ords = new int[256];

  /** About how many codes had been scanned when it turned up. */
  int[] times = new int[256];

  int size;

  /** What {@link #countUpTo} has found. */
  int[] places = new int[256];

  private final int[] bins = new int[BINS];

  /** Makes room for so many more. */
  void reserve(int more) {
    if (size + more > ords.length) {
      ords = ArrayUtil.growExact(ords, Math.ceilDiv(size + Math.max(size, more), 32) * 32);
      places = new int[ords.length];
      bounds = ArrayUtil.growExact(bounds, ords.length);
      estimates = ArrayUtil.growExact(estimates, ords.length);
      keys = ArrayUtil.growExact(keys, ords.length);
      stages = ArrayUtil.growExact(stages, ords.length);
      times = ArrayUtil.growExact(times, ords.length);
    }
  }

  void add(int stage, int ord, float bound, float estimate, int time) {
    keys[size] = size > 0 && bounds[size - 1] == bound ? Float.POSITIVE_INFINITY : estimate;
    bounds[size] = bound;
    estimates[size] = estimate;
    stages[size] = stage;
    ords[size] = ord;
    times[size++] = time;
  }

  /** How many of {@code values} are within a limit. It sets {@link #places} to theirs. */
  int countUpTo(float[] values, float limit) {
    return KERNELS.notAbove(values, size, limit, places);
  }

  /**
   * Drops the codes that are neither watched nor open, and counts the watched. Those include all
   * that seem to be results, of which nested vectors or a wide radius can make more.
   *
   * @param open the greatest bound of a code that may be a result
   * @param bar the greatest key of a watched code
   * @param wanted the distance of the last result
   * @param half the time after which a code is late
   */
  Tally thin(float open, float bar, float wanted, int half) {
    float last = Math.min(Math.max(bar, wanted), Float.MAX_VALUE);
    int kept = 0;
    int watched = 0;
    int early = 0;
    for (int i = 0; i < size; i++) {
      int counts = keys[i] <= last ? 1 : 0;
      int isOpen = bounds[i] <= open ? 1 : 0;
      bounds[kept] = bounds[i];
      estimates[kept] = estimates[i];
      keys[kept] = keys[i];
      stages[kept] = stages[i];
      ords[kept] = ords[i];
      times[kept] = times[i];
      watched += counts;
      early += counts & ((times[i] - half - 1) >>> 31);
      kept += counts | isOpen;
    }
    size = kept;
    return new Tally(watched, watched - early, countUpTo(keys, Math.min(wanted, Float.MAX_VALUE)));
  }

  /**
   * A value that {@code count} of {@code values}, or a few more, do not exceed; or {@code ceiling},
   * if that is less.
   */
  float quantile(float[] values, int count, float ceiling) {
    if (countUpTo(values, Math.min(ceiling, Float.MAX_VALUE)) < count) {
      return ceiling;
    }
    float low = Float.MAX_VALUE;
    float high = -Float.MAX_VALUE;
    for (int i = 0; i < size; i++) {
      if (values[i] < low) {
        low = values[i];
      }
      if (values[i] > high && values[i] < Float.POSITIVE_INFINITY) {
        high = values[i];
      }
    }
    high = Math.min(high, ceiling);
    // An outlier leaves all others in one bin, so that is looked at again more closely.
    for (int pass = 0; pass < 8 && high > low; pass++) {
      float width = high / (BINS - 2) - low / (BINS - 2);
      float scale = 1 / width;
      Arrays.fill(bins, 0);
      for (int i = 0; i < size; i++) {
        bins[Math.clamp((int) ((values[i] - low) * scale + 1), 0, BINS - 1)]++;
      }
      int bin = 0;
      int below = bins[0];
      while (below < count) {
        below += bins[++bin];
      }
      high = Math.min(high, low + bin * width);
      low += (bin - 1) * width;
      if (below <= count + count / 4 + 2 || bin == BINS - 1) {
        break;
      }
    }
    return high;
  }
}
