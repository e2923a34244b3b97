package org.freshet.stage;

import org.apache.lucene.util.ArrayUtil;
import org.freshet.Internal;

/** Ordinals that may be among the results, nearest first by the distances of their codes. */
@Internal
public final class Candidates {
  public int[] ords = new int[64];
  public float[] distances = new float[64];
  public int size;

  public void add(int ord, float distance) {
    if (size == ords.length) {
      ords = ArrayUtil.grow(ords);
      distances = ArrayUtil.growExact(distances, ords.length);
    }
    ords[size] = ord;
    distances[size++] = distance;
  }
}
