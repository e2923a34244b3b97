package org.freshet.codec;

import org.apache.lucene.util.ArrayUtil;

/** Ordinals that may be among the results, nearest first by the distances of their codes. */
final class Candidates {
  int[] ords = new int[64];
  float[] distances = new float[64];
  int size;

  void add(int ord, float distance) {
    if (size == ords.length) {
      ords = ArrayUtil.grow(ords);
      distances = ArrayUtil.growExact(distances, ords.length);
    }
    ords[size] = ord;
    distances[size++] = distance;
  }
}
