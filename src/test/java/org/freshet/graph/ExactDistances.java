package org.freshet.graph;

import java.util.List;
import org.apache.lucene.util.VectorUtil;
import org.freshet.quantize.PairDistances;

/** Squared distances between floats, so that graph tests do not depend on a quantizer. */
final class ExactDistances implements PairDistances {
  private final List<float[]> vectors;
  private float[] point;

  ExactDistances(List<float[]> vectors) {
    this.vectors = vectors;
  }

  ExactDistances fromPoint(float[] point) {
    this.point = point;
    return this;
  }

  @Override
  public void from(int ord) {
    point = vectors.get(ord);
  }

  @Override
  public void measure(int[] ords, int count, float[] distances) {
    for (int i = 0; i < count; i++) {
      distances[i] = VectorUtil.squareDistance(point, vectors.get(ords[i]));
    }
  }
}
