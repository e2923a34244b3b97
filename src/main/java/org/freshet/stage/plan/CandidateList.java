package org.freshet.stage.plan;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;

/** Codes that may be results, in no order. */
final class CandidateList {
  int[] stages = new int[64];
  int[] ords = new int[64];
  float[] distances = new float[64];
  float[] lowerBounds = new float[64];
  int size;

  void add(int stage, int ord, float distance, float lowerBound) {
    if (size == ords.length) {
      ords = ArrayUtil.growExact(ords, 4 * size);
      stages = ArrayUtil.growExact(stages, ords.length);
      distances = ArrayUtil.growExact(distances, ords.length);
      lowerBounds = ArrayUtil.growExact(lowerBounds, ords.length);
    }
    stages[size] = stage;
    ords[size] = ord;
    distances[size] = Math.max(distance, -Float.MAX_VALUE);
    lowerBounds[size++] = lowerBound;
  }

  /** The places of those whose distances are within a limit, nearest first. */
  int[] nearest(float limit) {
    long[] keys = new long[size];
    int count = 0;
    for (int i = 0; i < size; i++) {
      keys[count] = ((long) NumericUtils.floatToSortableInt(distances[i]) << 32) | i;
      count += distances[i] <= limit ? 1 : 0;
    }
    Arrays.sort(keys, 0, count);
    int[] places = new int[count];
    for (int i = 0; i < count; i++) {
      places[i] = (int) keys[i];
    }
    return places;
  }

  /** Has the next {@link #retain} drop one. */
  void remove(int place) {
    stages[place] = -1;
  }

  /** Keeps those that may lie within a threshold. */
  void retain(float threshold) {
    int kept = 0;
    for (int i = 0; i < size; i++) {
      stages[kept] = stages[i];
      ords[kept] = ords[i];
      distances[kept] = distances[i];
      lowerBounds[kept] = lowerBounds[i];
      kept += stages[i] >= 0 && lowerBounds[i] <= threshold ? 1 : 0;
    }
    size = kept;
  }
}
