package org.freshet.stage.lists;

import org.apache.lucene.util.ArrayUtil;
import org.freshet.simd.SignKernels;

/** The sign codes of a sweep that may be results, and wait to be refined. */
final class OpenCodes {
  private static final SignKernels KERNELS = SignKernels.best();

  /** The least distance that each may have, and its estimate. */
  float[] bounds = new float[512];

  float[] estimates = new float[bounds.length];
  int[] stages = new int[bounds.length];
  int[] ords = new int[bounds.length];
  int size;

  /** What {@link #select} has found. */
  int[] places = new int[bounds.length];

  /** A code's bound as a finite number. Sums that overflowed say nothing. */
  static float least(float bound, float margin) {
    return Math.abs(bound + margin) < Float.MAX_VALUE ? bound : -Float.MAX_VALUE;
  }

  /** The same for its estimate. */
  static float estimate(float bound, float margin) {
    return Math.abs(bound + margin) < Float.MAX_VALUE ? bound + margin : -Float.MAX_VALUE;
  }

  /** Makes room for so many more. */
  void reserve(int more) {
    if (size + more > ords.length) {
      ords = ArrayUtil.growExact(ords, SignKernels.room(size + Math.max(size, more)));
      places = new int[ords.length];
      bounds = ArrayUtil.growExact(bounds, ords.length);
      estimates = ArrayUtil.growExact(estimates, ords.length);
      stages = ArrayUtil.growExact(stages, ords.length);
    }
  }

  /** Adds a code with a finite bound and estimate. */
  void add(int stage, int ord, float bound, float estimate) {
    bounds[size] = bound;
    estimates[size] = estimate;
    stages[size] = stage;
    ords[size++] = ord;
  }

  /**
   * Sets {@link #places} to those whose bounds or estimates are within a limit, and counts them.
   */
  int select(float[] values, float limit) {
    return KERNELS.notAbove(values, size, Math.min(limit, Float.MAX_VALUE), places);
  }

  /** Removes the first so many that were selected. */
  void removeSelected(int count) {
    for (int i = count - 1; i >= 0; i--) {
      move(--size, places[i]);
    }
  }

  /** Keeps those that may lie within a threshold. */
  void retain(float threshold) {
    int count = select(bounds, threshold);
    for (int i = 0; i < count; i++) {
      move(places[i], i);
    }
    size = count;
  }

  private void move(int from, int to) {
    bounds[to] = bounds[from];
    estimates[to] = estimates[from];
    stages[to] = stages[from];
    ords[to] = ords[from];
  }
}
