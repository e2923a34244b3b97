package org.freshet.stage.plan;

import java.util.Arrays;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.NumericUtils;

/** Codes that may be results, in no order. */
final class NomineeList {
  int[] segments = new int[64];
  int[] ords = new int[64];
  float[] distances = new float[64];
  float[] lowerBounds = new float[64];
  int size;

  void add(int segment, int ord, float distance, float lowerBound) {
    if (size == ords.length) {
      ords = ArrayUtil.growExact(ords, 4 * size);
      segments = ArrayUtil.growExact(segments, ords.length);
      distances = ArrayUtil.growExact(distances, ords.length);
      lowerBounds = ArrayUtil.growExact(lowerBounds, ords.length);
    }
    segments[size] = segment;
    ords[size] = ord;
    distances[size] = distance;
    lowerBounds[size++] = lowerBound;
  }

  /** The places of those that may lie within a limit, by ascending lower bound. */
  int[] within(float limit) {
    long[] keys = new long[size];
    int count = 0;
    for (int i = 0; i < size; i++) {
      keys[count] = ((long) NumericUtils.floatToSortableInt(lowerBounds[i]) << 32) | i;
      count += lowerBounds[i] <= limit ? 1 : 0;
    }
    Arrays.sort(keys, 0, count);
    int[] places = new int[count];
    for (int i = 0; i < count; i++) {
      places[i] = (int) keys[i];
    }
    return places;
  }

  /** Keeps only those at {@code places[from..to)}, which this reorders. */
  void retain(int[] places, int from, int to) {
    Arrays.sort(places, from, to);
    size = 0;
    for (int i = from; i < to; i++) {
      int place = places[i];
      add(segments[place], ords[place], distances[place], lowerBounds[place]);
    }
  }
}
